import type { ServerResponse } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { feedFromIngest } from "../../services/feed/projections/items.ts";
import { resendNewFields } from "../../services/ingest/pages/backfill.ts";
import { renameTag } from "../../services/ingest/tags/store.ts";
import { setHidden } from "../../services/stats/hiding.ts";
import { statsFromIngest } from "../../services/stats/projections/counts.ts";
import { pageId } from "../../shared/contracts/digest.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { transaction } from "../../shared/database/connect.ts";
import { beginRebuild } from "../../shared/events/checkpoints.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";
import { answer, redirect, startWebsite, type Website } from "../support/website.ts";

const SHORTENER = "127.0.1.1";
const SUMMARY = "Why the sea <rises> & falls.";
const ARTICLE = `<title>Tides</title><meta name=description content="${SUMMARY}"><p>Text`;

const reweb = useReweb({ REWEB_SHORTENERS: SHORTENER });
let hosts = 1;

async function newHost(host = `127.0.1.${++hosts}`): Promise<Website> {
  const website = await startWebsite(host);
  onTestFinished(website.close);
  return website;
}

const addThreeSites = () => Promise.all([reweb.addSite(), reweb.addSite(), reweb.addSite()]);
const lookUp = async (path: string, query: Record<string, string>) => (await reweb.get(withQuery(path, query))).body;
const feedOf = async (url: string) => (await lookUp("/feed/url", { url, format: "json" })).items;

async function ownRewebs(member: Member, url: string): Promise<Reweb[]> {
  return (await member.get(withQuery("/api/rewebs", { url }))).body.items;
}

function becomes(member: Member, url: string, fields: Partial<Reweb>): Promise<void> {
  return eventually(async () => expect(await ownRewebs(member, url)).toMatchObject([fields]));
}

function pageRows(...urls: string[]) {
  return reweb.sql`select from ingest.pages where encode(page_id, 'hex') = any (${urls.map((url) => pageId(url))}::text[])`;
}

test("a page is fetched once for all its sharers, and its summary shows wherever the page does", async () => {
  const [website, [first, second, late]] = await Promise.all([newHost(), addThreeSites()]);
  const url = `${website.url}/tides`;
  const waiting: ServerResponse[] = [];
  website.serve("/tides", (_, response) => void waiting.push(response));
  const titled = await first.reweb(url, { title: "Mine", note: "My note" });
  await second.reweb(url);
  await eventually(() => expect(waiting).toHaveLength(1));
  waiting[0]?.writeHead(200, { "content-type": "text/html" }).end(ARTICLE);

  await becomes(first, url, { title: "Mine", summary: SUMMARY });
  await becomes(second, url, { title: "Tides", summary: SUMMARY });
  expect(await late.reweb(url)).toMatchObject({ title: "Tides", summary: SUMMARY, page_url: null });
  await eventually(async () =>
    expect(await feedOf(url)).toMatchObject(Array(3).fill({ _reweb: { summary: SUMMARY } })),
  );
  expect(website.requests.filter(({ path }) => path === "/tides")).toHaveLength(1);

  const merged = withQuery("/feed/merged", { site: first.siteUrl });
  for (const path of ["/feed/trending", merged, withQuery("/url", { url }), `/r/${titled.id}`]) {
    await eventually(async () => expect((await reweb.get(path)).text, path).toContain("Why the sea"));
    expect((await reweb.get(path)).text).not.toContain("<rises>");
  }
  expect((await reweb.get(first.feedPath)).text).not.toContain("Why the sea");
});

test("a missing page is not asked for again by its next sharer", async () => {
  const [website, members] = await Promise.all([newHost(), addThreeSites()]);
  website.serve("/gone", answer(404, {}));
  for (const member of members) {
    const { id } = await member.reweb(`${website.url}/gone`);
    await eventually(async () => expect(await reweb.sql`select from ingest.jobs where key = ${id}`).toHaveLength(0));
  }
  expect(website.requests).toHaveLength(1);
});

test("a short link and its article count as one, until the short link's last reweb goes", async () => {
  const [shortener, website, [direct, both, late]] = await Promise.all([
    newHost(SHORTENER),
    newHost(),
    addThreeSites(),
  ]);
  const [short, url] = [`${shortener.url}/x`, `${website.url}/tides`];
  const page_id = pageId(url);
  website.serve("/tides", ARTICLE);
  shortener.serve("/x", redirect(`${url}?utm_source=short`, 302));
  const own = [await direct.reweb(url), await both.reweb(url)] as const;
  const made = await both.reweb(short, { note: "Short", tags: ["sea"] });

  const moved = { id: made.id, url: short, guid: made.guid, page_id, page_url: url, title: "Tides", summary: SUMMARY };
  await eventually(async () => expect(await ownRewebs(both, url)).toMatchObject([moved, { id: own[1].id }]));
  expect(await direct.post("/api/rewebs", { url: short })).toMatchObject({ status: 200, body: { id: own[0].id } });
  const upload = (await late.post("/api/imports", `[Imported](${short})\n`)).body;
  await late.post(`/api/imports/${upload.id}/publish`);
  await becomes(late, url, { url: short, page_id, page_url: url, summary: SUMMARY });
  expect((await late.post("/api/rewebs", { url })).status).toBe(200);

  async function countsAsOne(): Promise<void> {
    for (const address of [short, url]) {
      expect(await lookUp("/api/url/info", { url: address })).toMatchObject({ count: 3, url, page_id });
      expect(await feedOf(address)).toMatchObject(Array(4).fill({ _reweb: { count: 3 } }));
      expect(await lookUp("/feed/url", { url: address, format: "json" })).toMatchObject({
        title: `Rewebs of ${url}`,
        home_page_url: `${reweb.url}/url?url=${encodeURIComponent(url)}`,
      });
      for (const key_version of ["1", "2"]) {
        const { counts } = await lookUp("/api/url/counts", { prefix: pageId(address).slice(0, 4), key_version });
        expect(counts[pageId(address)]).toBe(3);
      }
    }
    expect((await lookUp("/feed/domain", { host: new URL(url).hostname, format: "json" })).items).toHaveLength(4);
    expect((await lookUp("/feed/domain", { host: SHORTENER, format: "json" })).items).toEqual([]);
  }
  await eventually(countsAsOne);
  expect(shortener.requests).toHaveLength(1);
  expect((await reweb.get(withQuery("/url", { url: short }))).text).toContain("Rewebbed by 3 websites.");

  await transaction(reweb.sql, async (tx) => {
    await renameTag(tx, made.site_id, "sea", "ocean");
    const queued =
      await tx`select encode(page_id, 'hex') as page_id from ingest.pending_events where reweb_id = ${made.id}`;
    expect([...queued]).toEqual([{ page_id }]);
  });

  await setHidden(reweb.sql, new URL(url).hostname, true);
  expect((await reweb.get("/api/trending")).text).not.toContain(page_id);
  for (const projection of [feedFromIngest, statsFromIngest]) await beginRebuild(reweb.sql, projection);
  await eventually(countsAsOne);

  await both.send("DELETE", `/api/rewebs/${made.id}`);
  await late.send("DELETE", "/api/me");
  await eventually(async () => expect(await pageRows(short)).toHaveLength(0));
  await eventually(async () => expect(await feedOf(short)).toEqual([]));
  expect(await pageRows(url)).toHaveLength(1);
  await direct.send("DELETE", `/api/rewebs/${own[0].id}`);
  await both.send("DELETE", `/api/rewebs/${own[1].id}`);
  await eventually(async () => expect(await pageRows(url)).toHaveLength(0));
});

test("a short link counts as an article that refuses the fetcher, which its own sharer has fetched again", async () => {
  const [shortener, website, [first, second, third]] = await Promise.all([
    newHost(SHORTENER),
    newHost(),
    addThreeSites(),
  ]);
  const [short, url] = [`${shortener.url}/paid`, `${website.url}/paid`];
  shortener.serve("/paid", redirect(url, 302));
  website.serve("/paid", answer(403, {}));
  await first.reweb(short);
  await becomes(first, short, { page_id: pageId(url), page_url: url, title: null, summary: null });
  expect(await second.reweb(short)).toMatchObject({ page_id: pageId(url) });

  website.serve("/paid", ARTICLE);
  await third.reweb(url);
  await becomes(third, url, { title: "Tides", summary: SUMMARY });
  await eventually(async () => expect(await lookUp("/api/url/info", { url: short })).toMatchObject({ count: 3, url }));
});

test("a site that turns its redirect round, or moves a page again, leaves one hop", async () => {
  const [website, [first, second, third]] = await Promise.all([newHost(), addThreeSites()]);
  const [old, current, older] = [`${website.url}/old`, `${website.url}/current`, `${website.url}/older`];
  website.serve("/old", redirect("/current"));
  website.serve("/current", ARTICLE);
  await first.reweb(old);
  await becomes(first, old, { page_url: current });

  website.serve("/old", ARTICLE);
  website.serve("/current", redirect("/old"));
  website.serve("/older", redirect("/old"));
  expect(await second.reweb(current)).toMatchObject({ page_id: pageId(current), page_url: null });
  await third.reweb(older);
  await becomes(third, older, { page_id: pageId(current), page_url: current });
});

test("a page stored by an earlier release is looked at, for its importers too, but no import alone is", async () => {
  const [website, [sharer, importer]] = await Promise.all([newHost(), addThreeSites()]);
  const [url, imported] = [`${website.url}/stored`, `${website.url}/imported`];
  website.serve("/stored", ARTICLE);
  const upload = (await importer.post("/api/imports", `[One](${url})\n[Two](${imported})\n`)).body;
  await importer.post(`/api/imports/${upload.id}/publish`);
  const { site_id } = (await sharer.get("/api/me")).body;
  await eventually(async () => expect(await ownRewebs(sharer, url)).toEqual([]));
  await reweb.sql`
    insert into ingest.rewebs (id, site_id, at, page_id, url, guid, title, tags, tag_keys)
    values (gen_random_uuid(), ${site_id}, now(), decode(${pageId(url)}, 'hex'), ${url}, 'old', 'Old', '{}', '{}')`;

  const withSummaries = Array(2).fill({ _reweb: { summary: SUMMARY } });
  await eventually(async () => expect(await feedOf(url)).toMatchObject(withSummaries));
  expect(website.requests.map(({ path }) => path)).toEqual(["/stored"]);

  // The previous release's projector stores an item without the fields that it does not know.
  const stored = () => reweb.sql`select from feed.items where site_id = ${site_id} and content like '%"summary"%'`;
  await reweb.sql`update feed.items set content = (content::jsonb - 'summary')::text where site_id = ${site_id}`;
  expect(await stored()).toHaveLength(0);
  await reweb.sql`update ingest.projector_progress set lacks_new_fields = true where service = 'feed'`;
  await eventually(async () => expect(await stored()).toHaveLength(1));
  expect(await resendNewFields(reweb.sql)).toBe(false);
});

test("imports count only 20 of a site's known aliases as their page", async () => {
  const member = await reweb.addSite();
  const post = "https://own.example/post";
  const links = Array.from({ length: 30 }, (_, n) => `https://own.example/r/${n}`);
  await reweb.sql`
    insert into ingest.pages (page_id, leads_to, page_url)
    select decode(unnest(${links.map((link) => pageId(link))}::text[]), 'hex'), decode(${pageId(post)}, 'hex'), ${post}`;

  const files = [links.slice(0, 15), links.slice(15)].map((some) => some.map((link) => `[Post](${link})\n`).join(""));
  const previews: { id: string }[] = [];
  for (const file of files) previews.push((await member.post("/api/imports", file)).body);
  for (const { id } of previews) expect((await member.post(`/api/imports/${id}/publish`)).body.new).toBe(15);
  const rewebs: Reweb[] = (await member.get("/api/rewebs?limit=50")).body.items;
  expect(rewebs.filter(({ page_id }) => page_id === pageId(post))).toHaveLength(20);
});

test("the feed's name that FreshRSS adds to a title is left out, and any other title stays whole", async () => {
  const query = { url: "https://example.com/tides", title: "Tides · Part 2 · Harbour log" };
  expect((await reweb.get(withQuery("/bookmarks/new", query))).text).not.toContain("Harbour log");
  expect((await reweb.get(withQuery("/bookmarks/new", query))).text).toContain('value="Tides · Part 2"');
  expect((await reweb.get(withQuery("/share", query))).text).toContain(`value="${query.title}"`);
});
