import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import type { Entry } from "../../services/ingest/imports/read/entry.ts";
import { deleteExpiredPreviews } from "../../services/ingest/imports/store.ts";
import { pageId } from "../../shared/contracts/digest.ts";
import { importRecord } from "../../shared/contracts/imports.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { onlyRow } from "../../shared/database/connect.ts";
import { cleanLink } from "../../shared/links/link.ts";
import { withQuery } from "../support/client.ts";
import { drained, times } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { exportFile, importAll, preview, publish, rewebsOf } from "../support/imports.ts";
import { readAllPages } from "../support/lists.ts";
import { expectProblem } from "../support/problems.ts";
import { rawRequest } from "../support/raw-request.ts";
import { useReweb } from "../support/reweb.ts";
import { startWebsite } from "../support/website.ts";

const FIXTURES = new URL("../../services/ingest/imports/read/fixtures/", import.meta.url);
const names = readdirSync(FIXTURES);
const files = names.filter((name) => names.includes(name.replace(/\.\w+$/, ".expected.json")));
const expectedOf = (name: string) =>
  JSON.parse(readFileSync(new URL(name.replace(/\.\w+$/, ".expected.json"), FIXTURES), "utf8"));

const reweb = useReweb({ REWEB_RATE_LIMITS: "on" });

const page = (name: string | number) => `https://pages.example/${name}`;
const pages = (...all: (string | number)[]) => exportFile(all.map((name) => ({ url: page(name), title: `${name}` })));
const countOf = async (url: string) => (await reweb.get(withQuery("/api/url/info", { url }))).body.count;
const rowsOf = async (id: string) =>
  (
    await reweb.sql`
      select from ingest.imports where id = ${id} union all select from ingest.staged_batches where import_id = ${id}`
  ).length;

async function everythingKept(): Promise<string> {
  const { sql } = reweb;
  const tables = await sql`select schemaname, tablename from pg_tables where schemaname in ('ingest', 'feed', 'stats')`;
  const rows = tables.map((table) => sql`select t::text from ${sql(table.schemaname)}.${sql(table.tablename)} t`);
  return JSON.stringify([await Promise.all(rows), reweb.logs]);
}

describe("files from other tools", () => {
  test.each(files.filter((name) => expectedOf(name).refused))("%s is refused", async (name) => {
    const member = await reweb.addSite();
    const answer = await member.post("/api/imports", readFileSync(new URL(name, FIXTURES)));
    expectProblem(answer, 422, expectedOf(name).refused);
    expect((await member.get("/api/imports")).body.items).toEqual([]);
  });

  test.each(files.filter((name) => !expectedOf(name).refused))("%s is previewed, then published", async (name) => {
    const expected = expectedOf(name);
    const entries: Entry[] = expected.items;
    const ids = entries.map(({ url }) => pageId(cleanLink(url)));
    const items = entries
      .filter((_, index) => ids.indexOf(ids[index] ?? "") === index)
      .map(({ url, title, note, tags, at }) => ({
        url: cleanLink(url),
        title: title === url ? expect.toBeOneOf([null, url]) : title,
        note,
        tags,
        at: at && Date.parse(at) <= Date.now() ? at : null,
      }));
    const member = await reweb.addSite();
    const shown = importRecord.parse(await preview(member, readFileSync(new URL(name, FIXTURES))));
    const skipped = {
      private: expected.private,
      unsupported: expected.unsupported,
      duplicate: ids.length - items.length,
    };
    expect(shown).toMatchObject({ published: false, new: items.length, skipped, shortened: 0, items });
    expect(await rewebsOf(member)).toEqual([]);
    if (expected.private > 0) expect(await everythingKept()).not.toMatch(/SECRET/);

    expect(await publish(member, shown)).toEqual({
      ...shown,
      published: true,
      draining: expect.any(Boolean),
      expires_at: null,
    });
    const rewebs = await rewebsOf(member);
    expect(rewebs).toHaveLength(items.length);
    for (const { at, ...item } of items) {
      expect(rewebs).toContainEqual(expect.objectContaining({ ...item, ...(at && { at }), import_id: shown.id }));
    }
  });

  test("no private entry is in any table, event or log", async () => {
    await drained(reweb);
    const kept = await everythingKept();
    expect(kept).toContain("sourdough");
    expect(kept).not.toMatch(/SECRET/);
  });
});

test.each(["rss", "atom", "json"])("a site's own %s feed imports into another site", async (format) => {
  const [author, reader] = [await reweb.addSite(), await reweb.addSite()];
  const post_url = `${author.siteUrl}/ferns`;
  const via = "https://friend.example/links?day=3";
  await author.reweb(page(`plain-${format}`), { title: "Plain" });
  await author.reweb(page(`own-${format}`), { title: "Ferns", note: "> Quoted\n\n*Mine*", tags: ["a"], via, post_url });

  const feedUrl = new URL((await author.get("/api/me")).body.feed_url);
  feedUrl.searchParams.set("format", format);
  const feed = await eventually(async () => {
    const { text } = await reweb.get(feedUrl.pathname + feedUrl.search);
    expect(text).toMatch(/Ferns.*Plain/s);
    return text;
  });

  expect(await importAll(reader, feed)).toMatchObject({ warnings: [] });
  const essence = ({ url, title, note, tags, via, via_url, post_url }: Reweb) => [
    url,
    title,
    note,
    tags,
    via,
    via_url,
    post_url,
  ];
  expect((await rewebsOf(reader)).map(essence)).toEqual((await rewebsOf(author)).map(essence));
});

test("entries are cleaned, cut and counted, and undated ones keep their order", async () => {
  const member = await reweb.addSite();
  await member.reweb(page("had"), { title: "Had" });
  const tags = Array.from({ length: 31 }, (_, index) => `t${index}`);
  const file = exportFile([
    { url: `${page("z")}?utm_source=x`, title: "Z\u0000", note: "n".repeat(5001), at: "2999-01-01T00:00:00Z" },
    { url: "http://www.pages.example/z/", title: "Again" },
    { url: page("had"), note: "n".repeat(5001) },
    { url: page("l".repeat(9000)) },
    { url: page("a"), title: "A", tags, via: "not a site" },
    { url: page("m"), title: "M", tags: [`${"t".repeat(64)}1`, `${"t".repeat(64)}2`] },
  ]);
  expect(await importAll(member, file)).toMatchObject({
    new: 3,
    skipped: { unsupported: 1, duplicate: 2 },
    shortened: 3,
    items: [{ at: null }, { at: null }, { at: null }],
  });
  expect(await rewebsOf(member)).toMatchObject([
    { url: page("z"), title: "Z", note: "n".repeat(5000) },
    { tags: tags.slice(0, 30), via: null },
    { tags: ["t".repeat(64)] },
    { title: "Had", note: null },
  ]);
});

test("racing publishes add each page once, spend the quota once, and skip a page rewebbed meanwhile", async () => {
  const member = await reweb.addSite();
  const shown = await preview(member, pages(...Array(1200).keys()));
  expect(shown.items).toHaveLength(100);
  const { site_id } = await member.reweb(page(7), { title: "Mine" });
  for (const published of [...(await times(4, () => publish(member, shown))), await publish(member, shown)]) {
    expect(published).toMatchObject({ published: true, new: 1199, skipped: { duplicate: 1 } });
  }
  expect(await readAllPages(member, "/api/rewebs", "url", 200)).toHaveLength(1200);
  const quota =
    await reweb.sql`select used::int from ingest.quotas where name = 'importedEntries' and subject = ${site_id}`;
  expect(onlyRow(quota).used).toBe(1200);

  await reweb.sql`update ingest.quotas set used = 199999 where name = 'importedEntries' and subject = ${site_id}`;
  const tooMany = await preview(member, pages("x", "y"));
  expectProblem(await member.post(`/api/imports/${tooMany.id}/publish`), 429, "rate_limited");
  expect((await member.get(`/api/imports/${tooMany.id}`)).body).toEqual(tooMany);
});

test("an import counts but does not trend, until its page is rewebbed; undo takes the rest", async () => {
  const member = await reweb.addSite();
  const trending = async () => (await reweb.get("/api/trending")).body.items.map((item: Entry) => item.url);
  const { id } = await importAll(member, pages("stays", "goes"));
  await drained(reweb);
  expect([await countOf(page("stays")), await countOf(page("goes"))]).toEqual([1, 1]);
  expect(await trending()).not.toContain(page("stays"));

  expect(await member.reweb(page("stays"))).toMatchObject({ import_id: null, title: "stays" });
  await eventually(async () => expect(await trending()).toContain(page("stays")));
  expect((await member.send("DELETE", `/api/imports/${id}`)).status).toBe(204);
  expect(await rewebsOf(member)).toMatchObject([{ url: page("stays") }]);
  await eventually(async () => expect(await countOf(page("goes"))).toBe(0));
  expectProblem(await member.post(`/api/imports/${id}/publish`), 404, "import_unknown");
});

test("missing titles are fetched far apart, even across a site's imports", async () => {
  const website = await startWebsite();
  onTestFinished(website.close);
  website.serve("/page", "<title>Found</title>");
  const member = await reweb.addSite();
  const links = (...all: number[]) => exportFile(all.map((n) => ({ url: `${website.url}/page?n=${n}` })));
  await importAll(member, links(...Array(30).keys()));
  await importAll(member, links(30, 31));
  const { site_id } = (await member.get("/api/me")).body;
  const gaps = await reweb.sql`
    select extract(epoch from due_at - lag(due_at) over (order by due_at))::int as seconds
    from ingest.jobs where site_id = ${site_id} and failures = 0 order by due_at offset 1`;
  expect(Math.min(...gaps.map((gap) => gap.seconds))).toBe(5);
  await reweb.sql`update ingest.jobs set due_at = due_at - interval '5 s' where site_id = ${site_id}`;
  await eventually(async () => expect((await rewebsOf(member)).map(({ title }) => title)).toContain("Found"));
});

test("a preview expires, or is discarded, and only its site can reach it", async () => {
  const [member, other] = [await reweb.addSite(), await reweb.addSite()];
  const [expired, discarded] = [await preview(member, pages(1)), await preview(member, pages(2))];
  for (const id of [expired.id, "nonsense"]) {
    expectProblem(await other.get(`/api/imports/${id}`), 404, "import_unknown");
    expectProblem(await other.post(`/api/imports/${id}/publish`), 404, "import_unknown");
    expectProblem(await other.send("DELETE", `/api/imports/${id}`), 404, "import_unknown");
  }
  await reweb.sql`update ingest.imports set expires_at = now() - interval '1 s' where id = ${expired.id}`;
  const refusal = await member.post(`/api/imports/${expired.id}/publish`);
  expect(expectProblem(refusal, 404, "import_unknown")).toContain("upload the file again");
  await deleteExpiredPreviews(reweb.sql);
  expect((await member.get("/api/imports")).body).toEqual({ items: [discarded], next_cursor: null });
  expect((await member.send("DELETE", `/api/imports/${discarded.id}`)).status).toBe(204);
  expect([await rowsOf(expired.id), await rowsOf(discarded.id)]).toEqual([0, 0]);
});

test("a site keeps its ten latest previews and its published imports, until it is deleted", async () => {
  const member = await reweb.addSite();
  const ids = [(await importAll(member, pages("kept"))).id];
  for (let made = 0; made < 11; made++) ids.unshift((await preview(member, pages(made))).id);
  expect(await readAllPages(member, "/api/imports", "id", 4)).toEqual([...ids.slice(0, 10), ids[11]]);
  await Promise.all([member.post("/api/imports", pages("racing")), member.send("DELETE", "/api/me")]);
  await eventually(async () => expect(await Promise.all(ids.map(rowsOf))).toEqual(ids.map(() => 0)));
  expect(
    await reweb.sql`select from ingest.imports where site_id not in (select site_id from ingest.sites)`,
  ).toHaveLength(0);
});

/** Until the test ends, Postgres runs `statement` before it stages a batch that holds `text`. */
async function beforeStaging(text: string, statement: string): Promise<void> {
  await reweb.sql.unsafe(`
    create function ingest.interfere() returns trigger language plpgsql as $$ begin ${statement}; return new; end $$;
    create trigger interfere before insert on ingest.staged_batches
    for each row when (new.entries like '%${text}%') execute function ingest.interfere()`);
  onTestFinished(async () => void (await reweb.sql`drop function ingest.interfere cascade`));
}

test("a refused file leaves nothing, even if much of it was read and is still being stored", async () => {
  await beforeStaging("cut-off", "perform pg_sleep(0.3)");
  const member = await reweb.addSite();
  expectProblem(await member.post("/api/imports", "Dear diary"), 422, "format_unknown");
  const cutOff = pages(...Array.from({ length: 3000 }, (_, index) => `cut-off-${index}`)).slice(0, -20);
  expect((await member.post("/api/imports", cutOff)).status).toBe(422);
  expect((await member.get("/api/imports")).body.items).toEqual([]);
  expect(await reweb.sql`select from ingest.imports where format is null`).toHaveLength(0);
  expect(await reweb.sql`select from ingest.staged_batches where entries like '%cut-off%'`).toHaveLength(0);
});

test.each([0, 1500, 2999])("a preview fails whole if entry %i of 3,000 cannot be stored", async (unlucky) => {
  await beforeStaging(`/unstored-${unlucky}"`, "raise 'No space left' using errcode = 'disk_full'");
  const member = await reweb.addSite();
  const file = pages(...Array.from({ length: 3000 }, (_, index) => `unstored-${index}`));
  expect((await member.post("/api/imports", file)).status).toBe(503);
  expect((await member.get("/api/imports")).body.items).toEqual([]);
  expect(await reweb.sql`select from ingest.staged_batches where entries like '%unstored%'`).toHaveLength(0);
});

test("uploads that stall get a 408 and give up their turns, however fast they began", async () => {
  const stall = async (sent: number, headers = {}) =>
    rawRequest(reweb.url, {
      method: "POST",
      path: "/api/imports",
      headers: { authorization: `Bearer ${(await reweb.addSite()).key}`, ...headers },
      chunks: [new Uint8Array(sent)],
      rest: new Promise(() => {}),
    });
  for (const answer of await Promise.all([stall(1), stall(1, { "content-length": "1000" }), stall(4 * 2 ** 20)])) {
    expectProblem(answer, 408, "too_slow");
    expect(answer.body.detail).toContain("16 KiB a second");
  }
  await preview(await reweb.addSite(), exportFile([{ url: "https://example.com/next" }]));
});
