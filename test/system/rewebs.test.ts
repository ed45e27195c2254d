import { createHash } from "node:crypto";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import type { Reweb } from "../../shared/contracts/records.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { readAllPages } from "../support/lists.ts";
import { expectProblem } from "../support/problems.ts";
import { rawRequest } from "../support/raw-request.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb();
const url = "https://example.com/tides";
let member: Member;

beforeEach(async () => {
  member = await reweb.addSite();
});

const create = (fields: object) => member.post("/api/rewebs", { url, ...fields });

test("a reweb is made once; a repeat updates the given fields, unless if_absent", async () => {
  const fields = { title: "Tides", note: "Good", tags: ["Sea"] };
  const made = await create({ ...fields, url: "https://me:pw@example.com/tides?utm_source=x", via: "Bob.example/" });
  expect(made.status).toBe(201);
  expect(made.body).toEqual({
    ...fields,
    id: expect.any(String),
    site_id: (await member.get("/api/me")).body.site_id,
    site_url: member.siteUrl,
    url,
    page_id: expect.stringMatching(/^[0-9a-f]{64}$/),
    via: "https://bob.example",
    enclosure: null,
    guid: `reweb:${member.siteUrl}:${url}`,
    import_id: null,
    summary: null,
    page_url: null,
    post_url: null,
    via_url: "https://bob.example/",
    at: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  expect(await create({ note: "No", if_absent: true })).toMatchObject({ status: 200, body: made.body });
  const updated = { ...made.body, note: "Better" };
  const respelt = await create({ url: "http://www.example.com/tides/#top", note: "Better" });
  expect(respelt).toMatchObject({ status: 200, body: updated });
  expect((await member.get("/api/rewebs")).body).toEqual({ items: [updated], next_cursor: null });
});

test.each([
  { title: null, note: null, tags: null },
  { title: "", note: "", tags: "" },
  { title: " ", note: "\n", tags: [] },
])("%j clears the fields, in an edit and in a repeat", async (blank) => {
  const full = { title: "Tides", note: "Good", tags: ["sea"] };
  const empty = { title: null, note: null, tags: [] };
  const { id } = await member.reweb(url, { ...full, via: "bob.example" });
  const edit = async (fields: object) => (await member.send("PATCH", `/api/rewebs/${id}`, fields)).body;
  expect(await edit(blank)).toMatchObject({ ...empty, via: "https://bob.example" });
  expect(await edit(full)).toMatchObject(full);
  expect(await edit({ note: "Fine" })).toMatchObject({ ...full, note: "Fine" });
  expect((await create({ ...blank, via: blank.title })).body).toMatchObject({ ...empty, via: null });
});

test("only its own site can see, edit or delete a reweb", async () => {
  const made = await member.reweb(url, { title: "Tides" });
  const path = `/api/rewebs/${made.id}`;
  const stranger = await reweb.addSite();
  expect((await stranger.get("/api/rewebs")).body.items).toEqual([]);
  expectProblem(await stranger.send("PATCH", path, { title: "Mine" }), 404, "reweb_unknown");
  expectProblem(await stranger.send("DELETE", path), 404, "reweb_unknown");
  expect((await member.get("/api/rewebs")).body.items).toEqual([made]);
  expect((await member.send("DELETE", path)).status).toBe(204);
  expectProblem(await member.send("DELETE", path), 404, "reweb_unknown");
  expect((await create({})).status).toBe(201);
});

test("the list takes 50, at most 200, and pages through ties", async () => {
  const pages = Array.from({ length: 205 }, (_, index) => `${url}/${index}`);
  const made = await Promise.all(pages.map((page) => member.reweb(page, { title: "Tides" })));
  await reweb.sql`update ingest.rewebs set at = '2020-01-01' where site_id = ${made[0]?.site_id ?? ""}`;
  const newest = await member.reweb(url, { title: "Newest" });
  expect((await member.get("/api/rewebs")).body.items).toHaveLength(50);
  expect((await member.get("/api/rewebs?limit=9999")).body.items).toHaveLength(200);
  const ids = await readAllPages(member, "/api/rewebs", "id", 41);
  expect(ids[0]).toBe(newest.id);
  expect(ids.sort()).toEqual([newest, ...made].map(({ id }) => id).sort());
});

describe("search", () => {
  let reader: Member;
  beforeAll(async () => {
    reader = await reweb.addSite();
    await reader.reweb("https://a.example/caf%C3%A9", { title: "One", note: "100% (a+b) c\\d", tags: ["Été", "ÉTÉ"] });
    await reader.reweb("https://b.example/snake_case", { title: "Two", note: "Привет, οδος Élan", tags: ["a,b", "{"] });
    await reader.reweb("https://c.example/", { title: "Three", note: "snakeXcase 1000 aab", tags: ["NULL"] });
  });

  test("tags keep their first spelling", async () => {
    const { items } = (await reader.get("/api/rewebs")).body;
    expect(items.map(({ tags }: Reweb) => tags)).toEqual([["NULL"], ["a,b", "{"], ["Été"]]);
  });

  test.each<[Record<string, string>, string[]]>([
    [{ tag: "éTÉ" }, ["One"]],
    [{ tag: "a,b" }, ["Two"]],
    [{ tag: "null" }, ["Three"]],
    [{ tag: "a" }, []],
    [{ url: "http://www.c.example/?utm_medium=x" }, ["Three"]],
    [{ q: "SNAKE" }, ["Three", "Two"]],
    [{ q: "snake two" }, ["Two"]],
    [{ q: "snake", tag: "{" }, ["Two"]],
    [{ q: "пРИВЕТ éLAN" }, ["Two"]],
    [{ q: "ΟΔΟΣ" }, ["Two"]],
    [{ q: "café" }, ["One"]],
    [{ q: "CAFÉ" }, ["One"]],
    [{ q: "100%" }, ["One"]],
    [{ q: "snake_case" }, ["Two"]],
    [{ q: "(a+b) c\\d" }, ["One"]],
    [{ q: ".* [ ^" }, []],
    [{ q: "한".repeat(500) }, []],
  ])("finds by a filter (%#)", async (filter, titles) => {
    const { body, text } = await reader.get(withQuery("/api/rewebs", filter));
    expect(
      body.items?.map(({ title }: Reweb) => title),
      text,
    ).toEqual(titles);
  });
});

describe("limits", () => {
  const tags = (count: number) => Array.from({ length: count }, (_, index) => `tag${index}`);
  const noise = createHash("shake256", { outputLength: 8192 }).update("seed").digest("base64url");
  const longest = `https://example.com/${noise}`.slice(0, 8192);

  test("the largest link, note and tags are kept whole, and reach the feed and the count", async () => {
    const fields = { note: "🌊".repeat(5000), tags: [...tags(29), "🌊".repeat(64)] };
    expect(await member.reweb(longest, fields)).toMatchObject({ ...fields, url: longest });
    await eventually(async () => {
      expect((await reweb.get(member.feedPath)).text).toContain(longest);
      expect((await reweb.get(withQuery("/api/url/info", { url: longest }))).body.count).toBe(1);
    });
  });

  test.each([
    ["link_too_long", { url: `${longest}a` }],
    ["link_invalid", { url: "javascript:alert(1)" }],
    ["note_too_long", { note: "🌊".repeat(5001) }],
    ["too_many_tags", { tags: tags(31) }],
    ["tag_too_long", { tags: ["🌊".repeat(65)] }],
    ["via_invalid", { via: "not a site" }],
    ["field_invalid", { tags: "a,b" }],
    ["field_invalid", { url: null }],
  ])("%s is a 422, and stores nothing", async (code, fields) => {
    expectProblem(await create(fields), 422, code);
    expect((await member.get("/api/rewebs")).body.items).toEqual([]);
  });

  test("a long title is cut between characters", async () => {
    expect((await create({ title: "🌊".repeat(1001) })).body.title).toBe("🌊".repeat(1000));
    expect((await create({ title: `${"a".repeat(999)}🇳🇴` })).body.title).toBe("a".repeat(999));
  });

  test("a body may have 64 KiB, with a length or in chunks", async () => {
    const body = JSON.stringify({ url }).padEnd(65_536);
    const headers = { authorization: `Bearer ${member.key}` };
    const inChunks = (...chunks: string[]) =>
      rawRequest(reweb.url, { method: "POST", path: "/api/rewebs", headers, chunks });
    expect((await member.post("/api/rewebs", body)).status).toBe(201);
    expect((await inChunks(body.slice(0, 9), body.slice(9))).status).toBe(200);
    expectProblem(await member.post("/api/rewebs", `${body} `), 413, "too_large");
    expectProblem(await inChunks(body, " "), 413, "too_large");
  });

  test("what XML or Postgres cannot hold is removed, in a new reweb and in an edit", async () => {
    const odd = "a\0b\ud800c\u0001\u001b\uffff🌊\udc00";
    const fields = { title: odd, note: odd, tags: [odd, "\0"] };
    const clean = { title: "abc🌊", note: "abc🌊", tags: ["abc🌊"] };
    expect(await member.reweb("https://example.com/a\0b\ud800", fields)).toMatchObject(clean);
    const { id } = await member.reweb(url);
    expect((await member.send("PATCH", `/api/rewebs/${id}`, fields)).body).toMatchObject(clean);
  });
});
