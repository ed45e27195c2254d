import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { searchRewebs } from "../../services/ingest/rewebs/search.ts";
import { FEED_TYPES, type JsonFeed } from "../../shared/contracts/feed.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { transaction } from "../../shared/database/connect.ts";
import { positionOf } from "../../shared/database/paging.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows } from "../support/feed-readers.ts";
import { exportFile, importAll } from "../support/imports.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb();

async function latest(filter: Record<string, string>): Promise<string[]> {
  const { status, body, text } = await reweb.get(withQuery("/feed/latest", { ...filter, format: "json" }));
  expect(status, text).toBe(200);
  return (body as JsonFeed).items.map(({ title }) => title);
}

const latestShows = (filter: Record<string, string>, titles: string[]) =>
  eventually(async () => expect(await latest(filter)).toEqual(titles));

async function own(member: Member, q: string): Promise<(string | null)[]> {
  return (await member.get(withQuery("/api/rewebs", { q }))).body.items.map(({ title }: Reweb) => title);
}

describe("what a search finds", () => {
  let member: Member;
  beforeAll(async () => {
    member = await reweb.addSite();
    const samples: [title: string, url: string, note: string, tags?: string[]][] = [
      ["French", "https://www.journal.example/caf%C3%A9", "L’été à Zu\u0308rich, Straße, Łódź", ["Road Trips"]],
      ["Japanese", "https://bücher.example/", "東京都のラーメン屋でiPhoneを見た。猫"],
      ["Code", "https://code.example/", "O'Brien's C++ notes: don't panic 🌊 Kite™"],
      ["Scripts", "https://other.example/", "ΟΔΌΣ Привет 서울에서 हिन्दी C"],
    ];
    for (const [title, url, note, tags] of samples) await member.reweb(url, { title, note, tags });
    await latestShows({}, ["Scripts", "Code", "Japanese", "French"]);
  });

  it.each<[string, string[]]>([
    ["ETE zürich", ["French"]],
    ["l'ete strasse lodz", ["French"]],
    ["trips french", ["French"]],
    ["journal.example", ["French"]],
    ["https://www.journal.example", ["French"]],
    ["bucher.example", ["Japanese"]],
    ["東京\u3000ﾗｰﾒﾝ", ["Japanese"]],
    ["猫 iphone", ["Japanese"]],
    ["京東", []],
    ["don’t o`brien", ["Code"]],
    ["c++", ["Code"]],
    ["🌊", ["Code"]],
    ["kite", ["Code"]],
    ["Kite™", ["Code"]],
    ["οδοσ пРИВЕТ 서울 हिन्दी", ["Scripts"]],
    ["panic zurich", []],
    ['!? \\ {"}', []],
    [`${"panic ".repeat(11)}absent`, []],
    [`${"panic ".repeat(12)}absent`, ["Code"]],
  ])("finds %s alike in everyone's rewebs and in one's own", async (q, titles) => {
    expect({ latest: await latest({ q }), own: await own(member, q) }).toEqual({ latest: titles, own: titles });
  });

  it("finds parts of words and of links only in one's own", async () => {
    for (const q of ["uric", "cafe", "caf%c3%a9"]) {
      expect({ latest: await latest({ q }), own: await own(member, q) }).toEqual({ latest: [], own: ["French"] });
    }
  });

  it("uses the start of a search of 101 words", async () => {
    const q = "panic ".repeat(12) + "absent ".repeat(89);
    expect(await latest({ q })).toEqual(["Code"]);
    expect((await reweb.get(withQuery("/search", { q }))).status).toBe(200);
  });

  it("filters by a whole tag, and by words with it", async () => {
    expect(await latest({ tag: "ROAD trips" })).toEqual(["French"]);
    expect(await latest({ tag: "road" })).toEqual([]);
    expect(await latest({ tag: "road trips", q: "panic" })).toEqual([]);
  });

  it.each(Object.entries(FEED_TYPES))("answers in %s", async (format, type) => {
    const { headers, text } = await reweb.get(withQuery("/feed/latest", { q: "<panic>", format }));
    expect(headers.get("content-type")).toContain(type);
    expect(text).toContain("https://code.example/");
    expect(text).not.toContain("https://other.example/");
  });
});

it("follows edits and deletions in cached feeds, and leaves imports out", async () => {
  const member = await reweb.addSite();
  await importAll(member, exportFile([{ url: "https://e.example/imported", title: "Heron", tags: ["birds"] }]));
  await feedShows(reweb, member.feedPath, [{ title: "Heron" }]);
  await latestShows({ q: "heron" }, []);
  await latestShows({ tag: "birds" }, []);
  const { id } = await member.reweb("https://e.example/new", { title: "Bird", note: "A heron", tags: ["birds"] });
  await latestShows({ q: "heron" }, ["Bird"]);
  await latestShows({ tag: "birds" }, ["Bird"]);
  await member.send("PATCH", `/api/rewebs/${id}`, { note: "An egret", tags: [] });
  await latestShows({ q: "heron" }, []);
  await latestShows({ tag: "birds" }, []);
  await latestShows({ q: "egret" }, ["Bird"]);
  await member.send("DELETE", `/api/rewebs/${id}`);
  await latestShows({ q: "egret" }, []);
  expect(await reweb.sql`select from feed.latest where id = ${id}`).toHaveLength(0);
});

it("leaves a withdrawn site out while its items are still stored", async () => {
  const member = await reweb.addSite();
  const { site_id } = await member.reweb("https://e.example/gone", { title: "Curlew sandpiper" });
  await latestShows({ q: "curlew" }, ["Curlew sandpiper"]);
  await feedShows(reweb, member.feedPath, [{ title: "Curlew sandpiper" }]);
  await reweb.sql`update feed.sites set profile = null where site_id = ${site_id}`;
  expect(await latest({ q: "sandpiper" })).toEqual([]);
  expect(await latest({ limit: "1" })).toEqual(["Scripts"]);
});

it("indexes an item that a projector stored without terms, as the previous release does", async () => {
  const { id } = await (await reweb.addSite()).reweb("https://e.example/old", { title: "Plover" });
  await latestShows({ q: "plover" }, ["Plover"]);
  await latestShows({ q: "dunlin" }, []);
  await transaction(reweb.sql, async (tx) => {
    await tx`create temporary table edited on commit drop as select * from feed.items where id = ${id}`;
    await tx`update edited set content = replace(content, 'Plover', 'Dunlin')`;
    await tx`delete from feed.items where id = ${id}`;
    await tx`insert into feed.items select * from edited`;
  });
  await latestShows({ q: "dunlin" }, ["Dunlin"]);
  await latestShows({ q: "plover" }, []);
});

it("pages through a search by its next links", async () => {
  const member = await reweb.addSite();
  for (const n of [1, 2, 3]) await member.reweb(`https://e.example/tern-${n}`, { title: `Tern ${n}` });
  await latestShows({ q: "tern" }, ["Tern 3", "Tern 2", "Tern 1"]);
  const { next_url } = (await reweb.get("/feed/latest?q=tern&limit=2&format=json")).body;
  const { body } = await reweb.get(next_url.slice(reweb.url.length));
  expect([body.items.map(({ title }: Reweb) => title), body.next_url]).toEqual([["Tern 1"], undefined]);
});

describe("a search of one's own rewebs", () => {
  it("stops when its time is up, and its cursor leads to the rest", async () => {
    const member = await reweb.addSite();
    const site = { ...(await member.get("/api/me")).body, banned: false };
    await reweb.sql`
      insert into ingest.rewebs (id, site_id, at, page_id, url, guid, title, tags, tag_keys)
      select gen_random_uuid(), ${site.site_id}, now() - n * interval '1 second', sha256(n::text::bytea),
             'https://e.example/', '', 'Number ' || n || '.', '{}', '{}'
      from generate_series(1, 700) n`;
    const search = (cursor?: string) => searchRewebs(reweb.sql, site, { q: "501." }, positionOf(cursor), 50, 0);
    const first = await search();
    expect(first).toEqual({ items: [], next_cursor: expect.any(String) });
    expect(await search(first.next_cursor ?? "")).toMatchObject({
      items: [{ title: "Number 501." }],
      next_cursor: null,
    });
    expect(await own(member, "699.")).toEqual(["Number 699."]);
  });

  it("gets a 503 past its site's share, while others write and search", async () => {
    const [greedy, other] = await Promise.all([reweb.addSite(), reweb.addSite()]);
    const locker = await reweb.sql.reserve();
    onTestFinished(() => locker.release());
    await locker`begin`;
    await locker`lock table ingest.rewebs`;
    const searches = Array.from({ length: 20 }, () => greedy.get("/api/rewebs?q=word"));
    const refused = await Promise.race(searches).finally(() => locker`rollback`);
    expect([refused.status, refused.headers.has("retry-after")]).toEqual([503, true]);
    await other.reweb("https://e.example/meanwhile", { title: "Meanwhile" });
    expect(await own(other, "meanwhile")).toEqual(["Meanwhile"]);
    await Promise.all(searches);
  });
});

describe("tags", () => {
  async function taggedSite(...tagLists: string[][]) {
    const member = await reweb.addSite();
    for (const [n, tags] of tagLists.entries()) await member.reweb(`https://t.example/${n}`, { title: `T${n}`, tags });
    const rename = (from: unknown, to: unknown) => member.post("/api/tags/rename", { from, to });
    const tags = async () => (await member.get("/api/rewebs")).body.items.map(({ tags }: Reweb) => tags).reverse();
    return { member, rename, tags };
  }

  it("lists a site's own, most used first, in the most common spelling", async () => {
    const { member } = await taggedSite(["b", "Été"], ["été", "a"], ["été"]);
    expect((await member.get("/api/tags")).body.items).toEqual([
      { tag: "été", count: 3 },
      { tag: "a", count: 1 },
      { tag: "b", count: 1 },
    ]);
    expect((await reweb.get("/api/tags")).status).toBe(401);
  });

  it("renames in place, merges, respells and removes, for one site alone", async () => {
    const other = await taggedSite(["sea"]);
    const { member, rename, tags } = await taggedSite(["a", "Sea", "z"], ["sea", "Ocean"], ["a"]);
    expect((await rename("SEA", " ocean ")).body).toEqual({ changed: 2 });
    expect(await tags()).toEqual([["a", "ocean", "z"], ["Ocean"], ["a"]]);
    await latestShows({ tag: "ocean" }, ["T1", "T0"]);
    await feedShows(reweb, `${member.feedPath}?tag=sea`, []);
    expect((await rename("ocean", "Ocean")).body).toEqual({ changed: 1 });
    expect((await rename("a", null)).body).toEqual({ changed: 2 });
    expect((await rename("a", null)).body).toEqual({ changed: 0 });
    expect(await tags()).toEqual([["Ocean", "z"], ["Ocean"], []]);
    expect(await other.tags()).toEqual([["sea"]]);
  });

  it("refuses a name that is missing, empty or too long", async () => {
    const { rename, tags } = await taggedSite(["a"]);
    const answers = await Promise.all([undefined, " ", "x".repeat(65)].map((to) => rename("a", to)));
    expect(answers.map(({ status }) => status)).toEqual([422, 422, 422]);
    expect(await tags()).toEqual([["a"]]);
  });
});
