import { expect, it } from "vitest";
import { feedFromIngest } from "../../services/feed/projections/items.ts";
import { feedFromIdentity } from "../../services/feed/projections/sites.ts";
import { feedFromStats } from "../../services/feed/projections/trending.ts";
import { ban } from "../../services/identity/bans/bans.ts";
import { beginRebuild, type Projection } from "../../shared/events/checkpoints.ts";
import type { Answer } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows, readAsClient } from "../support/feed-readers.ts";
import { startReweb, useReweb } from "../support/reweb.ts";
import { freshDatabase } from "../support/servers.ts";

const REWEB_PUBLIC_URL = "https://reweb.example";
const reweb = useReweb({ REWEB_PUBLIC_URL });

const header = ({ headers }: Answer, name: string) => headers.get(name) ?? "";

async function siteWith(url: string, server = reweb) {
  const site = await server.addSite();
  const { id } = await site.reweb(url, { title: "Title" });
  await feedShows(server, site.feedPath, [{ title: "Title" }]);
  return { site, id, path: site.feedPath };
}

function dated(path: string): Promise<Answer> {
  return eventually(async () => {
    const answer = await reweb.get(path);
    expect(header(answer, "last-modified")).not.toBe("");
    return answer;
  });
}

/** Changes a stored item and tells no replica, so that only a new render shows it. */
async function retitleUnheard(id: string, title: string): Promise<void> {
  await reweb.sql`
    update feed.items set rss_head = regexp_replace(rss_head, '<title>[^<]*', ${`<title>${title}`}) where id = ${id}`;
}

it("answers If-None-Match, HEAD, gzip and any origin", async () => {
  const { path } = await siteWith("https://a.example/headers");
  const plain = await reweb.get(path, { "accept-encoding": "gzip;q=0, identity" });
  const zipped = await reweb.get(path, { "accept-encoding": "gzip" });
  const etag = header(plain, "etag");
  expect(etag).toMatch(/^W\/".+"$/);
  expect([plain, zipped].map((answer) => header(answer, "content-encoding"))).toEqual(["", "gzip"]);
  expect([zipped.text, header(zipped, "etag")]).toEqual([plain.text, etag]);
  expect(header(plain, "vary")).toMatch(/accept-encoding/i);
  const head = await reweb.send("HEAD", path, undefined, { "accept-encoding": "identity" });
  expect([head.status, header(head, "etag")]).toEqual([200, etag]);
  expect(Number(header(head, "content-length"))).toBe(Buffer.byteLength(plain.text));
  for (const tags of [etag, etag.slice(2), `"other", ${etag}`, "*"]) {
    const unchanged = await reweb.get(path, { "if-none-match": tags });
    expect([unchanged.status, header(unchanged, "etag")]).toEqual([304, etag]);
    expect(header(unchanged, "access-control-allow-origin")).toBe("*");
  }
  const asking = { origin: "https://b.example", "access-control-request-method": "GET" };
  const preflight = await reweb.send("OPTIONS", path, undefined, asking);
  for (const answer of [plain, preflight, await reweb.get("/feed/nobody.example")]) {
    expect(header(answer, "access-control-allow-origin")).toBe("*");
  }
});

it("gives a Last-Modified once its second has passed, and hides no count or deletion behind it", async () => {
  const url = "https://a.example/dated";
  const { site, id, path } = await siteWith(url);
  const changes = [
    { make: async () => (await reweb.addSite()).reweb(url), items: [{ count: 2 }] },
    { make: () => site.send("DELETE", `/api/rewebs/${id}`), items: [] },
  ];
  for (const { make, items } of changes) {
    const before = await dated(path);
    const date = header(before, "last-modified");
    expect(Date.parse(date) + 1000).toBeLessThanOrEqual(Date.now());
    await eventually(async () => expect((await reweb.get(path, { "if-modified-since": date })).status).toBe(304));
    expect((await reweb.get(path, { "if-modified-since": date, "if-none-match": '"other"' })).status).toBe(200);
    await make();
    await feedShows(reweb, path, items);
    expect((await reweb.get(path, { "if-modified-since": date })).status).toBe(200);
    expect((await reweb.get(path, { "if-none-match": header(before, "etag") })).status).toBe(200);
    expect(Date.parse(header(await dated(path), "last-modified"))).toBeGreaterThan(Date.parse(date));
  }
});

it("moves every feed's Last-Modified on when a page is left with one sharer, and not back", async () => {
  const url = "https://alone.example/again";
  const { path } = await siteWith(url);
  const other = await siteWith(url);
  const merged = `/feed/merged?site=${path.slice("/feed/".length)}`;
  const paths = [path, merged, "/feed/domain?host=alone.example", `/feed/url?url=${url}`];
  const datesAt = (count: number) =>
    Promise.all(
      paths.map((each) =>
        eventually(async () => {
          const answer = await dated(each);
          expect(answer.text).toContain(`<reweb:count>${count}<`);
          return Date.parse(header(answer, "last-modified"));
        }),
      ),
    );
  const shared = await datesAt(2);
  await other.site.send("DELETE", `/api/rewebs/${other.id}`);
  const alone = await datesAt(1);
  expect(paths.filter((_, n) => Number(alone[n]) <= Number(shared[n]))).toEqual([]);
});

it("hides no second change within one second", async () => {
  const { site, id, path } = await siteWith("https://a.example/quick");
  let date = header(await dated(path), "last-modified");
  for (let n = 0; n < 8; n++) {
    await site.send("PATCH", `/api/rewebs/${id}`, { title: `Edit ${n}` });
    await eventually(async () => {
      const answer = await reweb.get(path, { "if-modified-since": date });
      date = header(answer, "last-modified") || date;
      expect(answer.text).toContain(`Edit ${n}`);
    });
  }
});

it("leaves a feed cached through a write to another page", async () => {
  const { id, path } = await siteWith("https://a.example/quiet");
  // A starved replica rightly distrusts its cache, so one undisturbed round is the proof.
  let round = 0;
  await eventually(async () => {
    const { text } = await dated(path);
    await retitleUnheard(id, `Unheard ${++round}`);
    await siteWith(`https://a.example/elsewhere/${round}`);
    expect((await reweb.get(path)).text).toBe(text);
  });
});

it("drops its cache when the listening connection is lost", async () => {
  const { id, path } = await siteWith("https://a.example/deaf");
  await dated(path);
  await retitleUnheard(id, "Unheard");
  const listeners = () => reweb.sql`
    select pid from pg_stat_activity where datname = current_database() and application_name = 'reweb feed watcher'`;
  const lost = (await listeners())[0]?.pid;
  await reweb.sql`select pg_terminate_backend(${lost})`;
  await eventually(async () => expect((await listeners()).filter(({ pid }) => pid !== lost)).toHaveLength(1));
  await feedShows(reweb, path, [{ title: "Unheard" }]);
});

/** Begins a rebuild, and keeps it from ending until `work` is done. */
async function duringRebuild(projection: Projection, work: () => Promise<void>): Promise<void> {
  const { sql } = reweb;
  await sql.unsafe(`
    alter table feed.checkpoints add constraint held check (source <> '${projection.source}' or rebuilding) not valid`);
  try {
    await beginRebuild(sql, projection);
    await work();
    expect(await sql`select from feed.checkpoints where rebuilding`).toHaveLength(1);
  } finally {
    await sql`alter table feed.checkpoints drop constraint held`;
    await eventually(async () => expect(await sql`select from feed.checkpoints where rebuilding`).toHaveLength(0));
  }
}

it("serves a site's earlier copy during a rebuild, a 503 for any other feed, and the same bytes after it", async () => {
  const url = "https://a.example/rebuilt";
  const { site, id, path } = await siteWith(url);
  await site.send("PATCH", `/api/rewebs/${id}`, { title: "Edited" });
  await feedShows(reweb, path, [{ title: "Edited" }]);
  const pagePath = `/feed/url?url=${url}`;
  // An edit in the last second before a rebuild may count as made during it. A second round comes later than that.
  await eventually(async () => {
    const [{ text }] = await Promise.all([dated(path), dated(pagePath)]);
    await duringRebuild(feedFromIngest, async () => {
      expect(await reweb.sql`select from feed.items`).toHaveLength(0);
      expect((await reweb.get(`${path}?limit=7`)).status).toBe(503);
      // A cached feed is served as current until the replica is notified of the rebuild.
      await eventually(async () => expect((await reweb.get(pagePath)).status).toBe(503));
      expect(await reweb.get(path)).toMatchObject({ status: 200, text });
    });
    expect(await reweb.get(path)).toMatchObject({ status: 200, text });
  }, 40_000);
});

it.each([feedFromIngest, feedFromIdentity, feedFromStats])(
  "serves no cached feed past a ban or a deletion while it rebuilds from $source",
  async (projection) => {
    const url = `https://${projection.source}.example/withdrawn`;
    const [banned, deleted, author] = await Promise.all([siteWith(url), siteWith(url), siteWith(url)]);
    const paths = [banned.path, deleted.path, author.path, `/feed/url?url=${url}`];
    for (const path of paths) {
      await eventually(async () => expect((await dated(path)).text).toContain("<reweb:count>3<"));
    }
    await duringRebuild(projection, async () => {
      await ban(reweb.sql, banned.path.slice("/feed/".length), null);
      expect((await deleted.site.send("DELETE", "/api/me")).status).toBeLessThan(300);
      expect((await author.site.send("DELETE", `/api/rewebs/${author.id}`)).status).toBeLessThan(300);
      for (const path of paths) {
        await eventually(async () => expect((await reweb.get(path)).text).not.toContain("<item>"));
      }
    });
    const statuses = () => Promise.all(paths.map(async (path) => (await reweb.get(path)).status));
    await eventually(async () => expect(await statuses()).toEqual([410, 410, 200, 200]));
  },
);

it("keeps projecting after every table gains a required column with a default", async () => {
  for (const table of ["sites", "items", "item_tags", "pages", "trending", "stamps"]) {
    await reweb.sql`alter table ${reweb.sql(`feed.${table}`)} add column added int not null default 1`;
  }
  const site = await reweb.addSite();
  await site.reweb("https://a.example/column", { title: "Title", tags: ["t"] });
  await feedShows(reweb, `${site.feedPath}?tag=t`, [{ title: "Title" }]);
});

it("gives the same bytes with the cache off, and follows a new public URL or renderer", async ({ onTestFinished }) => {
  const database = await freshDatabase();
  const settings = { DATABASE_URL: database.url, REWEB_PUBLIC_URL };
  let server = await startReweb(settings);
  onTestFinished(() => server.stop().then(database.drop));
  const { path } = await siteWith("https://a.example/moved", server);
  const cached = await server.get(path);

  await server.stop();
  server = await startReweb({ ...settings, REWEB_FEED_CACHE_MB: "0" });
  const uncached = await server.get(path);
  expect([uncached.text, header(uncached, "etag")]).toEqual([cached.text, header(cached, "etag")]);

  await server.sql`update feed.items set renderer = -1, rss_head = '<title>From an earlier renderer</title>'`;
  await server.stop();
  server = await startReweb({ ...settings, REWEB_PUBLIC_URL: "https://moved.example" });
  const { text } = await server.get(path);
  expect(readAsClient(text)).toHaveLength(1);
  expect(text).toBe(cached.text.replaceAll(REWEB_PUBLIC_URL, "https://moved.example"));
  await eventually(async () =>
    expect((await server.sql`select rss_head from feed.items`)[0]?.rss_head).toContain("<title>Title</title>"),
  );
});
