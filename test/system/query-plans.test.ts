import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { expect, onTestFinished, test } from "vitest";
import { connect } from "../../shared/database/connect.ts";
import { KEY_VERSION } from "../../shared/links/versions.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb({ REWEB_FEED_CACHE_MB: "0", REWEB_RATE_LIMITS: "on" });

const ROWS = 20_000;
const PAGE = "https://example.com/tides";

interface Plan {
  "Node Type": string;
  "Relation Name"?: string;
  "Index Cond"?: string;
  Schema?: string;
  Plans?: Plan[];
}

/** Rows of the right shape and spread, for the planner alone: 2,000 sites, and pages shared by one site or by many. */
async function fill(): Promise<void> {
  await reweb.sql.unsafe(`
    set local reweb.counts_repeats = on;
    set local reweb.counts_tenants = on;
    create table seed as
    select n, md5(n::text)::uuid as id, md5('site' || n % 2000)::uuid as site_id, 'https://s' || n % 2000 || '.example' as site_url,
           sha256(convert_to('page' || case when n <= 2000 then n % 5 else n end, 'UTF8')) as page_id,
           now() - interval '40 days' - n * interval '1 minute' as at, 'h' || n % 500 || '.example' as host
    from generate_series(1, ${ROWS}) n;
    insert into identity.sites (site_id, name, site_url, joined_at) select id, n || '.example', site_url, at from seed;
    insert into identity.follows select site_id, id, at from seed;
    update identity.directory set search_text = '';
    insert into identity.keys select id, id, md5(n::text), null, at from seed;
    insert into identity.claims select md5(n::text), '', site_url, now() + interval '1 day', id from seed;
    insert into identity.quotas select 'writes', id, 1, now() + interval '1 hour' from seed;
    insert into ingest.quotas select 'writes', id, 1, now() + interval '1 hour' from seed;
    insert into ingest.sites select id, site_url, false from seed;
    insert into ingest.keys select md5(n::text), id from seed;
    insert into ingest.rewebs (id, site_id, at, page_id, url, guid, tags, tag_keys, key_version)
    select id, site_id, at, page_id, host, '', '{}', '{}', ${KEY_VERSION} from seed;
    insert into ingest.jobs (kind, key, site_id, host, due_at, is_due)
    select 'page-fetch', id, site_id, host, now() + interval '1 day', false from seed;
    insert into feed.sites select id, md5(n::text), false, '{}' from seed;
    insert into feed.items (id, site_id, at, imported, page_id, site_url, host, tag_keys, renderer, rss_head, rss_tail, link_query, content)
    select id, site_id, at, false, page_id, site_url, host, '{}', 1, '', '', '', '{}' from seed;
    insert into feed.follows select site_id, id from seed;
    insert into feed.deleted_items select id from seed;
    insert into feed.item_tags select site_id, host, at, id from seed;
    insert into feed.pages select page_id, 0, count(*), '' from seed group by 1;
    insert into feed.stamps select n, 0 from seed on conflict do nothing;
    insert into stats.items select id, at, id, id, true, page_id, site_url, site_url from seed;
    insert into stats.pages select page_id, '', false, count(*), 0, 0, 0, min(at) from seed group by 1;
    insert into stats.labels select page_id, id, at, 1, n % 2 = 0, true, 'https://' || host from seed;
    analyze`);
}

/** Every route that reads or writes, once. */
async function useEveryPath(): Promise<void> {
  const member = await reweb.addSite();
  const { id } = await member.reweb(PAGE, { tags: ["coast"] });
  await member.reweb(PAGE, { note: "Again" });
  await eventually(async () => expect((await reweb.get("/feed/trending")).text).toContain(PAGE));
  const { claim } = (await reweb.post("/api/register", { site_url: "new.example" })).body;
  const key = (await member.post("/api/keys", {})).body;
  const upload = (await member.post("/api/imports", "https://example.com/imported\n")).body;
  const name = member.feedPath.slice("/feed/".length);
  const followed = { site_url: "1.example" };
  const answers = [
    await member.post("/api/follows", followed),
    await member.post("/api/sites/match", '<opml><outline url="https://1.example/rss"/></opml>'),
    ...(await Promise.all(
      [
        ...["/api/me", "/api/keys", "/api/sites", `/api/site?site_url=${name}`, "/api/imports", "/api/export"],
        ...["/api/rewebs", "/api/rewebs?tag=coast", "/api/rewebs?q=again", withQuery("/api/rewebs", { url: PAGE })],
        ...["follows", "followers", "follows/counts", "sites/activity", "sites/languages", "sites/similar"].map(
          (route) => `/api/${route}?site_url=${name}`,
        ),
        ...["/api/sites?sort=followers", `/feed/via?site=${name}`],
        ...["/api/trending", "/api/url/counts?prefix=abcd", withQuery("/api/url/info", { url: PAGE })],
        ...[
          member.feedPath,
          `${member.feedPath}?tag=coast`,
          `/feed/merged?site=${name}`,
          `/feed/home/${name}`,
          "/feed/digest",
          `/feed/digest?home=${name}`,
          `/api/permalinks/${id}`,
          "/feed/domain?host=example.com",
        ],
        withQuery("/feed/url", { url: PAGE }),
      ].map((path) => member.get(path)),
    )),
    await member.post(`/api/imports/${upload.id}/publish`),
    await member.send("DELETE", `/api/imports/${upload.id}`),
    await member.send("DELETE", withQuery("/api/follows", followed)),
    await member.send("PATCH", "/api/me", { title: "Sample" }),
    await member.send("PATCH", `/api/rewebs/${id}`, { title: "Tides" }),
    await member.send("DELETE", `/api/rewebs/${id}`),
    await member.send("DELETE", `/api/keys/${key.id}`),
    await member.send("DELETE", "/api/me"),
  ];
  expect(answers.filter(({ status }) => status >= 300)).toEqual([]);
  expect((await reweb.post("/api/verify", { claim })).status).toBe(422);
}

/** The tables that a plan reads from end to end. An index read without a condition is fine under a limit. */
function scans(plan: Plan, limited = false): string[] {
  const type = plan["Node Type"];
  const whole = type === "Seq Scan" || (/^Index (Only )?Scan/.test(type) && !plan["Index Cond"] && !limited);
  const below = (plan.Plans ?? []).flatMap((child) => scans(child, type === "Limit"));
  return whole ? [`${plan.Schema}.${plan["Relation Name"]}`, ...below] : below;
}

test("no statement on a request's path scans a large table", async () => {
  await fill();
  const sql = connect(reweb.databaseUrl, "plans", { max: 1 });
  onTestFinished(() => sql.end());
  const large = (
    await sql`select oid::regclass::text as name from pg_class where relkind = 'r' and reltuples > ${ROWS / 2}`
  ).map(({ name }) => name);
  expect(large).toEqual(expect.arrayContaining(["feed.items", "stats.pages", "ingest.rewebs", "identity.keys"]));

  const statements = new Set<string>();
  const inRequest = new AsyncLocalStorage<boolean>();
  const listeners = {
    "http.server.request.start": () => inRequest.enterWith(true),
    "tracing:postgres:query:start": (message: unknown) => {
      if (inRequest.getStore()) statements.add((message as { query: string }).query);
    },
  };
  for (const [channel, listener] of Object.entries(listeners)) {
    subscribe(channel, listener);
    onTestFinished(() => void unsubscribe(channel, listener));
  }
  await useEveryPath();

  /** The plan that Postgres settles on for a prepared statement, whatever its parameters. */
  async function scannedBy(statement: string): Promise<string[]> {
    await sql.unsafe(`set plan_cache_mode = force_generic_plan; deallocate all; prepare examined as ${statement}`);
    const count = Math.max(0, ...[...statement.matchAll(/\$(\d+)/g)].map(([, number]) => Number(number)));
    const values = count > 0 ? `(${Array(count).fill("null")})` : "";
    const [row] = await sql.unsafe(`explain (verbose, format json) execute examined ${values}`);
    return scans(row?.["QUERY PLAN"][0].Plan).filter((table) => large.includes(table));
  }

  expect(await scannedBy("select * from feed.items where site_url = $1")).toEqual(["feed.items"]);
  const examined = [...statements].filter((statement) => /^\s*(select|with|insert|update|delete)/.test(statement));
  expect(examined.length).toBeGreaterThan(35);
  const offenders: Record<string, string[]> = {};
  for (const statement of examined) {
    const scanned = await scannedBy(statement);
    if (scanned.length > 0) offenders[statement] = scanned;
  }
  expect(offenders).toEqual({});
});
