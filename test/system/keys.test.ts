import { describe, expect, it } from "vitest";
import { API } from "../../shared/contracts/api.ts";
import { sha256 } from "../../shared/contracts/digest.ts";
import { type Client, clientOf, type Member } from "../support/client.ts";
import { joinByTag } from "../support/joining.ts";
import { expectProblem } from "../support/problems.ts";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textOf, textsOf, visitorOf } from "../support/visitor.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useReweb();

async function newKey(member: Member, scope: string): Promise<Client & { id: string; key: string }> {
  const { status, body } = await member.post("/api/keys", { scope });
  expect([status, body.scope]).toEqual([201, scope]);
  return { ...clientOf(reweb.url, body.api_key), id: body.id, key: body.api_key };
}

const newCode = async (maker: Client, fields = {}) => (await maker.post("/api/pairings", fields)).body.code;
const redeem = (code: string) => reweb.post("/api/pairings/redeem", { code });

describe("a share key", () => {
  it("is refused by every route that needs a key, except those for single rewebs, the profile and tags", async () => {
    const sharer = await newKey(await reweb.addSite(), "share");
    const keyed = Object.values(API)
      .flatMap((operations) => Object.values(operations))
      .filter(({ needsKey }) => needsKey);

    const allowed: string[] = [];
    for (const { method, path, scope } of keyed) {
      const filled = path.replace(/\{\w+\}/g, "00000000-0000-7000-8000-000000000000");
      const answer = await sharer.send(method.toUpperCase(), filled, method === "get" ? undefined : {});
      if (scope === "share") {
        expect([200, 400, 404, 422], `${method} ${path}`).toContain(answer.status);
        allowed.push(`${method} ${path}`);
      } else {
        expect([answer.status, answer.body?.code], `${method} ${path}`).toEqual([403, "scope_insufficient"]);
      }
    }

    expect(allowed.sort()).toEqual([
      "delete /api/rewebs/{id}",
      "get /api/me",
      "get /api/rewebs",
      "get /api/tags",
      "patch /api/rewebs/{id}",
      "post /api/bookmarks/",
      "post /api/comments",
      "post /api/rewebs",
    ]);
  });

  it("makes, edits, lists and deletes rewebs, also by the protocols of feed readers", async () => {
    const { key, ...sharer } = await newKey(await reweb.addSite(), "share");
    const { id } = (await sharer.post("/api/rewebs", { url: "https://example.com/a", title: "A" })).body;
    expect((await sharer.send("PATCH", `/api/rewebs/${id}`, { tags: ["coast"] })).body.tags).toEqual(["coast"]);

    const bookmark = { url: "https://example.com/b", title: "B" };
    expect((await reweb.post("/api/bookmarks/", bookmark, { authorization: `Token ${key}` })).status).toBe(201);
    const basic = { authorization: `Basic ${btoa(`me:${key}`)}`, "content-type": "text/xml" };
    const item = "<item><description>Good</description></item>";
    expect((await reweb.post(`/api/comments?url=${bookmark.url}`, item, basic)).status).toBe(200);

    expect((await sharer.send("DELETE", `/api/rewebs/${id}`)).status).toBe(204);
    expect((await sharer.get("/api/rewebs")).body.items).toMatchObject([{ title: "B", note: "Good" }]);
  });

  it("is stored where the previous release, which knows no scopes, cannot find it", async () => {
    const { key, get } = await newKey(await reweb.addSite(), "share");
    expect((await get("/api/rewebs")).status).toBe(200);
    const stored = await reweb.sql`
      select digest from (select digest from identity.keys union all select digest from ingest.keys) keys
      where digest like ${`%${sha256(key)}`}`;
    expect(stored.map(({ digest }) => digest)).toEqual([`share:${sha256(key)}`, `share:${sha256(key)}`]);
  });

  it("does not stand in for the last full key", async () => {
    const member = await reweb.addSite();
    const sharer = await newKey(member, "share");
    const { items } = (await member.get("/api/keys")).body;
    expect(items).toMatchObject([
      { scope: "share", current: false },
      { scope: "full", current: true },
    ]);

    expectProblem(await member.send("DELETE", `/api/keys/${items[1].id}`), 409, "last_key");
    expect((await member.send("DELETE", `/api/keys/${sharer.id}`)).status).toBe(204);
    expectProblem(await sharer.get("/api/me"), 401, "key_invalid");
    expectProblem(await member.post("/api/keys", { scope: "admin" }), 422, "field_invalid");
  });
});

describe("a pairing code", () => {
  it("gives one share key, however many ask at once, and is neither stored nor logged", async () => {
    const member = await reweb.addSite();
    const { status, body } = await member.post("/api/pairings", { name: "Phone" });
    expect(status).toBe(201);
    expect(body.code).toMatch(/^pair_[0-9a-f]{32}$/);
    expect(body.url).toBe(`${reweb.url}/pair?code=${body.code}`);
    expect(Math.round((Date.parse(body.expires_at) - Date.now()) / 60_000)).toBe(10);
    expect(JSON.stringify(await reweb.sql`select * from identity.pairings`)).not.toContain(body.code);

    const answers = await Promise.all([1, 2, 3, 4].map(() => redeem(body.code)));
    expect(answers.map((answer) => answer.status).sort()).toEqual([201, 422, 422, 422]);
    const { api_key, site_url } = answers.find((answer) => answer.status === 201)?.body ?? {};
    expect(site_url).toBe(member.siteUrl);
    expect((await clientOf(reweb.url, api_key).get("/api/rewebs")).status).toBe(200);
    expect((await member.get("/api/keys")).body.items).toMatchObject([{ name: "Phone", scope: "share" }, {}]);
    expect(reweb.logs.join("")).not.toContain(body.code);
  });

  it("can give a full key, and may be typed in capitals or with spaces", async () => {
    const code = await newCode(await reweb.addSite(), { scope: "full" });
    const { api_key } = (await redeem(` ${code.toUpperCase()}\n`)).body;
    expect((await clientOf(reweb.url, api_key).get("/api/keys")).status).toBe(200);
  });

  it("lapses with time, and with the key that made it", async () => {
    const member = await reweb.addSite();
    const maker = await newKey(member, "full");
    const [old, orphan, kept] = [await newCode(member), await newCode(maker), await newCode(member)];
    await reweb.sql`update identity.pairings set expires_at = now() - interval '1 s' where digest = ${sha256(old)}`;
    await member.send("DELETE", `/api/keys/${maker.id}`);

    for (const code of [old, orphan, "", member.key]) expectProblem(await redeem(code), 422, "pairing_invalid");
    expect((await redeem(kept)).status).toBe(201);
  });

  it("lapses, as share keys do, when the site is verified again", async ({ onTestFinished }) => {
    const website = await startWebsite();
    onTestFinished(website.close);
    const member = await joinByTag(reweb.url, website);
    const [code, sharer] = [await newCode(member), await newKey(member, "share")];

    await joinByTag(reweb.url, website);
    expectProblem(await redeem(code), 422, "pairing_invalid");
    expectProblem(await sharer.get("/api/me"), 401, "key_invalid");
  });

  it("is one of at most 100 that a site has open", async () => {
    const member = await reweb.addSite();
    const code = await newCode(member);
    await reweb.sql`
      insert into identity.pairings (digest, key_id, scope, expires_at)
      select digest || n, key_id, scope, expires_at from identity.pairings, generate_series(1, 99) n
      where digest = ${sha256(code)}`;

    expectProblem(await member.post("/api/pairings", {}), 409, "too_many_pairings");
    await redeem(code);
    expect((await member.post("/api/pairings", {})).status).toBe(201);
  });
});

describe("on the website", () => {
  it("a phone signs in by the Keys page's link, which changes nothing until it is confirmed", async () => {
    const member = await reweb.addSite();
    const desktop = await signedIn(reweb.url, member.key);
    const shown = await desktop.press(await desktop.open("/settings/keys"), "Show a QR code");
    expect(shown.document.querySelector("svg.qr-code path")).not.toBeNull();
    const link = textOf(shown, ".copyable").replace(reweb.url, "");

    const phone = visitorOf(reweb.url);
    await phone.open(link);
    const question = await phone.open(link);
    expect(textOf(question, "h1")).toBe(`Sign in as ${new URL(member.siteUrl).host}?`);
    expect([phone.jar.size, (await member.get("/api/keys")).body.items.length]).toEqual([0, 1]);

    const answers = [await phone.press(question, "Sign in"), await phone.press(question, "Sign in")];
    for (const answer of answers) expect(textOf(answer, "[role=status]")).toBe("This browser is signed in.");
    expect((await visitorOf(reweb.url).open(link)).status).toBe(422);

    const keys = await desktop.open("/settings/keys");
    expect(textsOf(keys, ".entry")).toEqual([
      expect.stringMatching(/^PhoneCan only share · made \d+ \w+ \d{4}, \d\d:\d\d UTCRevoke/),
      expect.stringMatching(/Full access · .*Your only full key$/),
    ]);
    await desktop.press(keys, "Revoke this key");
    expect((await phone.post("/share", { url: "https://example.com/" })).status).toBe(401);
  });

  it("the Keys page gives the extension a code, and an app a share key", async () => {
    const member = await reweb.addSite();
    const visitor = await signedIn(reweb.url, member.key);
    const keys = await visitor.open("/settings/keys");
    const code = textOf(await visitor.press(keys, "Get a code for the extension", { scope: "full" }), ".copyable");
    expect((await redeem(code)).body.scope).toBe("full");
    await visitor.press(keys, "Make a key", { name: "Miniflux", scope: "share" });

    const { items } = (await member.get("/api/keys")).body;
    expect(items).toMatchObject([{ name: "Miniflux", scope: "share" }, { name: "Browser extension" }, {}]);
  });

  it("a share key reads, shares and edits, and is asked for a full key for the rest", async () => {
    const [member, other] = [await reweb.addSite(), await reweb.addSite()];
    const visitor = await signedIn(reweb.url, (await newKey(member, "share")).key);
    const form = "/share?url=https://example.com/tides&title=Tides";
    await visitor.press(await visitor.open(form), "Reweb");
    await visitor.press(await visitor.open(form), "Save changes", { note: "Edited" });
    expect((await member.get("/api/rewebs")).body.items).toMatchObject([{ note: "Edited" }]);

    for (const path of ["/", member.feedPath.replace("feed", "site"), "/members", "/settings/tools"]) {
      const page = await visitor.open(path);
      expect([page.status, textOf(page, "main").includes("full key")], path).toEqual([200, false]);
    }
    for (const path of ["/settings", "/settings/keys", "/settings/tags", "/settings/imports", "/settings/export"]) {
      expect(textOf(await visitor.open(path), "main h2"), path).toBe("This needs a full key");
    }

    const held = await visitor.post("/follow", { site: other.siteUrl });
    expect([held.status, textOf(held, "[role=alert]")]).toEqual([403, expect.stringContaining("needs a full key")]);
    await visitor.press(held, "Sign in and send it", { key: member.key });
    expect((await reweb.get(`/api/follows?site_url=${member.siteUrl}`)).body.items).toHaveLength(1);
    expect(textOf(await visitor.open("/settings/keys"), "main h2")).toContain("Keys");
  });
});
