import { expect, test } from "vitest";
import { clientOf, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { readAllPages } from "../support/lists.ts";
import { expectProblem } from "../support/problems.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb();

test("a profile is changed field by field, and is public under any spelling of the site", async () => {
  const member = await reweb.addSite("profile.example/~ann");
  const change = async (fields: object) => (await member.send("PATCH", "/api/me", fields)).body;
  const fields = {
    title: "Ann's log",
    description: "Boats\nand weather",
    language: "pt-BR",
    image_url: "https://profile.example/ann.png",
    copyright: "CC BY",
    webmentions: false,
  };
  const full = await change({ ...fields, site_url: "https://other.example" });
  expect(full).toEqual({
    ...fields,
    site_id: expect.any(String),
    site_url: "https://profile.example/~ann",
    feed_url: `${reweb.url}/feed/profile.example/~ann`,
    joined_at: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  expect(await change({})).toEqual(full);
  const cleared = await change({ title: null, copyright: "", description: "a\0b\ud800" });
  expect(cleared).toEqual({ ...full, title: null, copyright: null, description: "ab" });
  expect((await reweb.get(withQuery("/api/site", { site_url: "http://PROFILE.example/~ann/" }))).body).toEqual(cleared);
  expectProblem(await reweb.get("/api/site?site_url=www.profile.example/~ann"), 404, "site_unknown");
});

test.each([
  [{ title: 5 }, "field_invalid"],
  [{ language: "not a language" }, "language_invalid"],
  [{ image_url: "javascript:alert(1)" }, "link_invalid"],
  [{ description: "a".repeat(5001) }, "description_too_long"],
])("a bad profile field changes nothing (%#)", async (fields, code) => {
  const member = await reweb.addSite();
  expectProblem(await member.send("PATCH", "/api/me", { copyright: "Mine", ...fields }), 422, code);
  expect((await member.get("/api/me")).body.copyright).toBeNull();
});

test("a new key is shown once and works at once; revoking it ends it everywhere; the last one stays", async () => {
  const [member, stranger] = [await reweb.addSite(), await reweb.addSite()];
  const { status, body } = await member.post("/api/keys", { name: "Phone" });
  expect(status).toBe(201);
  const phone = clientOf(reweb.url, body.api_key);
  expect((await phone.get("/api/rewebs")).status).toBe(200);
  const { items } = (await phone.get("/api/keys")).body;
  expect(items).toContainEqual({
    id: body.id,
    name: "Phone",
    scope: "full",
    created_at: body.created_at,
    current: true,
  });
  expect(items).toHaveLength(2);
  const first = items.find(({ current }: { current: boolean }) => !current);

  expectProblem(await stranger.send("DELETE", `/api/keys/${body.id}`), 404, "key_unknown");
  expect((await member.send("DELETE", `/api/keys/${body.id}`)).status).toBe(204);
  expectProblem(await phone.get("/api/me"), 401, "key_invalid");
  await eventually(async () => expectProblem(await phone.get("/api/rewebs"), 401, "key_invalid"));
  expectProblem(await member.send("DELETE", `/api/keys/${first.id}`), 409, "last_key");
  expect((await member.get("/api/me")).status).toBe(200);
});

test("the list of members is newest first, and pages through ties", async () => {
  for (let made = 0; made < 7; made++) await reweb.addSite();
  const newest = await reweb.addSite();
  await reweb.sql`update identity.sites set joined_at = '2020-01-01' where site_url <> ${newest.siteUrl}`;
  const listed = await readAllPages(reweb, "/api/sites", "site_url", 3);
  const stored = await reweb.sql`select site_url from identity.sites`;
  expect(listed[0]).toBe(newest.siteUrl);
  expect(listed.sort()).toEqual(stored.map(({ site_url }) => site_url).sort());
  expectProblem(await reweb.get("/api/sites?cursor=nonsense"), 422, "cursor_invalid");
});

test("deleting a site removes it from every service, and it can start afresh", async () => {
  const member = await reweb.addSite("leaving.example");
  const { url, site_id } = await member.reweb("https://example.com/left", { title: "Left" });
  const count = async () => (await reweb.get(withQuery("/api/url/info", { url }))).body.count;
  await eventually(async () => expect(await count()).toBe(1));

  expect((await member.send("DELETE", "/api/me")).status).toBe(204);
  expectProblem(await member.get("/api/me"), 401, "key_invalid");
  expectProblem(await reweb.get("/api/site?site_url=leaving.example"), 404, "site_unknown");
  await eventually(async () => {
    expect((await member.get("/api/rewebs")).status).toBe(401);
    expect((await reweb.get(member.feedPath)).status).toBe(410);
    expect(await count()).toBe(0);
    expect(await reweb.sql`select from ingest.rewebs where site_id = ${site_id}`).toHaveLength(0);
  });

  const again = await reweb.addSite("leaving.example");
  expect((await reweb.get(again.feedPath)).status).toBe(200);
  expect((await again.get("/api/me")).body.site_id).not.toBe(site_id);
  expect((await again.get("/api/rewebs")).body).toEqual({ items: [], next_cursor: null });
});
