import { readFileSync } from "node:fs";
import { migrateAll, SCHEMAS } from "../../../cli/server/schemas.ts";
import { RENDERER_VERSION } from "../../../services/feed/render/rss.ts";
import { joinWithoutProof } from "../../../services/identity/joining/join.ts";
import { pageId, sha256 } from "../../../shared/contracts/digest.ts";
import { asBytea, asJson, connect, type Sql } from "../../../shared/database/connect.ts";
import { KEY_VERSION } from "../../../shared/links/versions.ts";
import { PUBLIC_URL, type Services, startServices } from "./network.ts";
import { until } from "./processes.ts";
import { showProgress } from "./report.ts";
import { type Size, sampleRewebs, siteNameOf } from "./sample-data.ts";

export interface Member {
  name: string;
  key: string;
}

export interface Network extends Services {
  size: Size;
  members: Member[];
  newcomers: Member[];
}

/** Runs reweb on a fresh copy of the seeded network, which is built first unless an earlier run left it. */
export async function startNetwork(serverUrl: string, size: Size): Promise<Network> {
  const server = connect(serverUrl, "benchmark", { max: 1 });
  const urlOf = (database: string) => new URL(`/${database}`, serverUrl).href;
  const files = [new URL("sample-data.ts", import.meta.url), ...SCHEMAS.flatMap(({ migrations }) => migrations)];
  const recipe = [JSON.stringify(size), RENDERER_VERSION, ...files.map((file) => readFileSync(file, "utf8"))];
  const seed = `seed_${size.name}_${sha256(recipe.join()).slice(0, 8)}`;
  const copy = `run_${size.name}`;

  const kept = await server`select datname from pg_database where datname like ${`seed\\_${size.name}\\_%`}`;
  for (const stale of [copy, ...kept.map(({ datname }) => datname).filter((name) => name !== seed)]) {
    await server`drop database if exists ${server(stale)} with (force)`;
  }
  if (!kept.some(({ datname }) => datname === seed)) {
    await server`create database ${server(copy)}`;
    await build(urlOf(copy), size);
    await server`alter database ${server(copy)} rename to ${server(seed)}`;
  }
  showProgress(`Copying the ${size.name} network`);
  await server`create database ${server(copy)} template ${server(seed)} strategy file_copy`;
  await server.end();

  const services = await startServices(size.name, urlOf(copy));
  const all = await services.sql<Member[]>`select name, key from baseline.members order by n`;
  return { ...services, size, members: all.slice(0, size.sites), newcomers: all.slice(size.sites) };
}

/** Writes the record in bulk, as ingest would have one by one, and lets the real services project it. */
async function build(databaseUrl: string, size: Size): Promise<void> {
  await migrateAll(databaseUrl);
  const sql = connect(`${databaseUrl}?synchronous_commit=off`, "seed", { max: 4 });
  await sql`create schema baseline`;
  await addSites(sql, size);
  await addRewebs(sql, size);
  await sql`analyze`;

  const services = await startServices(size.name, databaseUrl);
  await until(
    "the projections",
    async () => {
      const share = await services.progress();
      showProgress(`Projecting the ${size.name} network`, share);
      await new Promise((resolve) => setTimeout(resolve, 500));
      return share >= 1;
    },
    3_600_000,
  );
  await until("every site", async () => (await sql`select from ingest.keys`).length === size.sites + size.newcomers);
  await services.stop();

  showProgress("Making the baselines' table");
  await sql.unsafe(`
    create table baseline.rewebs as
    select id, substr(site_url, 9) as site, site_url, url, page_id, title, note, tags, at
    from ingest.rewebs join ingest.sites using (site_id) order by at;
    alter table baseline.rewebs add primary key (id);
    create index on baseline.rewebs (site, at);
    create index on baseline.rewebs (page_id, at)`);
  showProgress("Vacuuming");
  await sql`vacuum analyze`;
  await sql.end();
}

async function addSites(sql: Sql, { name, sites, newcomers }: Size): Promise<void> {
  const members: object[] = [];
  let next = 0;
  async function work(): Promise<void> {
    for (let n = next++; n < sites + newcomers; n = next++) {
      const { api_key } = await joinWithoutProof(sql, siteNameOf(n), { publicUrl: PUBLIC_URL });
      members.push({ n, name: siteNameOf(n), key: api_key });
      showProgress(`Adding the ${name} network's sites`, n / (sites + newcomers));
    }
  }
  await Promise.all([work(), work(), work()]);
  await sql`create table baseline.members (n int primary key, name text, key text)`;
  await sql`insert into baseline.members select * from json_populate_recordset(null::baseline.members, ${asJson(sql, members)})`;
}

async function addRewebs(sql: Sql, size: Size): Promise<void> {
  const sites = await sql`select site_id, site_url from baseline.members join identity.sites using (name) order by n`;
  let rows: object[] = [];
  let position = 0;
  let storing: Promise<unknown> = Promise.resolve();
  for (const { site, ...reweb } of sampleRewebs(size, Date.now())) {
    const { site_id, site_url } = sites[site] ?? {};
    const guid = `reweb:${site_url}:${reweb.url}`;
    rows.push({
      ...reweb,
      site_id,
      guid,
      page_id: asBytea(pageId(reweb.url)),
      key_version: KEY_VERSION,
      // Otherwise ingest would take these for an earlier release's rewebs, and queue their pages.
      has_details: true,
      tag_keys: reweb.tags,
    });
    if (rows.length < 5000 && position + rows.length < size.rewebs) continue;
    await storing;
    await sql`
      insert into ingest.pages select * from json_populate_recordset(null::ingest.pages, ${asJson(sql, rows)})
      on conflict do nothing`;
    storing = sql`
      with made as (
        insert into ingest.rewebs select * from json_populate_recordset(null::ingest.rewebs, ${asJson(sql, rows)})
        returning id, at, site_id, rewebs as reweb
      )
      insert into ingest.events
      select ${position} + row_number() over (order by at, id), at, 'reweb.ingest.item.created', id,
             ingest.reweb_json(reweb, site_url)
      from made join identity.sites using (site_id)`.execute();
    await new Promise(setImmediate);
    position += rows.length;
    rows = [];
    showProgress(`Adding the ${size.name} network's rewebs`, position / size.rewebs);
  }
  await storing;
  await sql`update ingest.log set numbered = ${position}, published = ${position}, compacted = ${position}`;
}
