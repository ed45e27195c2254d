import { afterAll, expect, onTestFinished, test } from "vitest";
import { sha256 } from "../../shared/contracts/digest.ts";
import { clientOf, memberOf } from "../support/client.ts";
import { startDns } from "../support/dns.ts";
import { eventually } from "../support/eventually.ts";
import { joinByTag } from "../support/joining.ts";
import { expectProblem } from "../support/problems.ts";
import { startReweb, useReweb } from "../support/reweb.ts";
import { freshDatabase } from "../support/servers.ts";
import { answer, redirect, startWebsite } from "../support/website.ts";

const dns = await startDns();
afterAll(dns.close);
const reweb = useReweb({ REWEB_DNS_SERVERS: dns.address });

const register = async (site_url: string) => (await reweb.post("/api/register", { site_url })).body;
const verify = (claim: string) => reweb.post("/api/verify", { claim });
const me = (key: string) => clientOf(reweb.url, key).get("/api/me");

let hosts = 0;

/** A website under a name of its own, registered but not yet proven. */
async function registered(path = "") {
  const website = await startWebsite();
  onTestFinished(website.close);
  const host = `site${++hosts}.test`;
  dns.set(host, { a: ["127.0.0.1"] });
  const origin = `http://${host}:${website.port}`;
  return { website, host, origin, ...(await register(origin + path)) };
}

async function joined() {
  const site = await registered();
  site.website.serve("/", site.tag);
  return { ...site, ...(await verify(site.claim)).body };
}

test("registering spells the site one way, and gives a token and a claim for 7 days", async () => {
  const { status, body } = await reweb.post("/api/register", { site_url: " Tilde.Example/~bob/index.html?a=1#b" });
  expect(status).toBe(201);
  expect(body).toMatchObject({
    site_url: "https://tilde.example/~bob",
    tag: `<meta name="reweb-verification" content="${body.token}">`,
    already_joined: false,
  });
  expect((Date.parse(body.expires_at) - Date.now()) / 86_400_000).toBeCloseTo(7, 1);
});

test.each(["", "nodot", "ftp://a.example", "a.example/b%2Fc", "a.example/b;c", "a.example//b", "a.example/b\\c"])(
  "%j is not a site",
  async (site_url) => void expectProblem(await reweb.post("/api/register", { site_url }), 422, "site_url_invalid"),
);

test("a tag proves a site after failed tries, and the key and the feed work at once", async () => {
  const { website, origin, tag, claim } = await registered("/~bob");
  expect(expectProblem(await verify(claim), 422, "site_unreachable")).toContain("404");
  website.serve("/~bob", "<title>Bob</title>");
  expect(expectProblem(await verify(claim), 422, "tag_missing")).toContain(`${origin}/~bob`);
  website.serve("/~bob", `<title>Bob</title><body><p>A comment: ${tag}`);
  expectProblem(await verify(claim), 422, "tag_outside_head");
  website.serve("/~bob", tag);
  const { body } = await verify(claim);
  expect(body).toMatchObject({ site_url: `${origin}/~bob`, revoked_keys: 0 });
  const [feed, made] = await Promise.all([
    fetch(body.feed_url),
    memberOf(reweb.url, body).post("/api/rewebs", { url: "https://example.com/", title: "Example" }),
  ]);
  expect([feed.status, made.status]).toEqual([200, 201]);
});

test("the well-known file proves a host, but not a folder on it", async () => {
  const { website, origin, token, claim } = await registered();
  const folder = await register(`${origin}/~bob`);
  website.serve("/~bob", "<title>Bob</title>");
  website.serve("/.well-known/reweb.txt", answer(200, { "content-type": "text/plain" }, `${folder.token}\r\n${token}`));
  expect((await me((await verify(claim)).body.api_key)).body.site_url).toBe(origin);
  expectProblem(await verify(folder.claim), 422, "tag_missing");
});

test("a TXT record proves a host whose website is down", async () => {
  const { website, host, origin, token, claim } = await registered();
  await website.close();
  dns.set(`_reweb.${host}`, { txt: ["other", `reweb-verification=${token}`] });
  expect((await me((await verify(claim)).body.api_key)).body.site_url).toBe(origin);
});

test("a redirect to a page that holds the tag proves nothing", async () => {
  const { website, origin, tag, claim } = await registered();
  website.serve("/", redirect("/~mallory"));
  website.serve("/~mallory", tag);
  expect(expectProblem(await verify(claim), 422, "redirected_elsewhere")).toContain(`${origin}/~mallory`);
});

test("a public token gains nothing, and another registration disturbs nothing", async () => {
  const { website, origin, token, tag, claim } = await registered();
  website.serve("/", tag);
  const stranger = await register(origin);
  expect(stranger.token).not.toBe(token);
  expectProblem(await verify(token), 422, "claim_invalid");
  expectProblem(await verify(stranger.claim), 422, "tag_mismatch");
  const { api_key } = (await verify(claim)).body;
  expectProblem(await me(token), 401, "key_invalid");
  expectProblem(await verify(stranger.claim), 422, "tag_mismatch");
  expect((await me(api_key)).status).toBe(200);
});

test("a repeated claim replaces only its own key, needs no tag, and is spent after 10 minutes", async () => {
  const { website, claim, api_key } = await joined();
  const other = (await clientOf(reweb.url, api_key).post("/api/keys", {})).body.api_key;
  const expiry = () => reweb.sql`select expires_at from identity.claims where digest = ${sha256(claim)}`;
  const [first] = await expiry();
  expect((first?.expires_at - Date.now()) / 600_000).toBeCloseTo(1, 0);
  website.serve("/", "<title>No tag</title>");
  const again = (await verify(claim)).body.api_key;
  expect((await Promise.all([api_key, other, again].map(me))).map(({ status }) => status)).toEqual([401, 200, 200]);
  expect((await expiry())[0]).toEqual(first);
  await reweb.sql`update identity.claims set expires_at = now() - interval '1 s' where digest = ${sha256(claim)}`;
  expectProblem(await verify(claim), 422, "claim_invalid");
  expect((await me(again)).status).toBe(200);
});

test("a claim can be repeated by a site that has all the keys it may have", async () => {
  const { claim, api_key } = await joined();
  const { site_id } = (await me(api_key)).body;
  await reweb.sql`
    insert into identity.keys (id, site_id, digest)
    select gen_random_uuid(), ${site_id}::uuid, gen_random_uuid() from generate_series(2, 100)`;
  expectProblem(await clientOf(reweb.url, api_key).post("/api/keys", {}), 409, "too_many_keys");
  expect((await verify(claim)).status).toBe(200);
  expectProblem(await me(api_key), 401, "key_invalid");
});

test("an expired claim is refused, and upkeep deletes it alone", async () => {
  const database = await freshDatabase();
  onTestFinished(database.drop);
  const first = await startReweb({ DATABASE_URL: database.url });
  const [old, fresh] = await Promise.all([1, 2].map(() => first.post("/api/register", { site_url: "a.example" })));
  await first.sql`update identity.claims set expires_at = now() - interval '1 s' where token = ${old?.body.token}`;
  expectProblem(await first.post("/api/verify", { claim: old?.body.claim }), 422, "claim_invalid");
  await first.stop();
  // Upkeep runs at start, and then every minute.
  const second = await startReweb({ DATABASE_URL: database.url });
  onTestFinished(second.stop);
  const tokens = async () => (await second.sql`select token from identity.claims`).map(({ token }) => token);
  await eventually(async () => expect(await tokens()).toEqual([fresh?.body.token]));
});

test("recovery keeps the rewebs and revokes every key, and the earlier claim cannot undo it", async () => {
  const site = await joined();
  const before = memberOf(reweb.url, site);
  const kept = await before.reweb("https://example.com/kept", { title: "Kept" });
  const stolen = clientOf(reweb.url, (await before.post("/api/keys", {})).body.api_key);
  const recovery = await register(site.origin);
  expect(recovery.already_joined).toBe(true);
  site.website.serve("/", site.tag + recovery.tag);
  const { body } = await verify(recovery.claim);
  expect(body.revoked_keys).toBe(2);
  expectProblem(await verify(site.claim), 422, "claim_invalid");
  expect((await memberOf(reweb.url, body).get("/api/rewebs")).body.items).toEqual([kept]);
  for (const revoked of [before, stolen]) {
    expectProblem(await revoked.get("/api/me"), 401, "key_invalid");
    expectProblem(await revoked.get("/api/rewebs"), 401, "key_invalid");
  }
});

test("a site that joined over https is not verified again over http", async () => {
  const { website, host, origin, tag, token, claim } = await registered();
  const owner = await reweb.addSite(origin.replace("http:", "https:"));
  website.serve("/", tag);
  dns.set(`_reweb.${host}`, { txt: [`reweb-verification=${token}`] });
  expect(expectProblem(await verify(claim), 422, "address_refused")).toContain(owner.siteUrl);
  expect((await owner.get("/api/me")).body.site_url).toBe(owner.siteUrl);
});

test("a deleted site's claim is spent, and joining again makes a new site", async () => {
  const site = await joined();
  const member = memberOf(reweb.url, site);
  const { site_id } = (await member.get("/api/me")).body;
  await member.send("DELETE", "/api/me");
  expectProblem(await verify(site.claim), 422, "claim_invalid");
  const again = await joinByTag(reweb.url, { ...site.website, url: site.origin });
  expect((await again.get("/api/me")).body.site_id).not.toBe(site_id);
});

test("keys and claims are stored only as digests, and never logged", async () => {
  const site = await joined();
  const member = memberOf(reweb.url, site);
  const second = (await member.post("/api/keys", {})).body.api_key;
  await member.reweb("https://example.com/", { title: "Example" });
  await member.get(`/api/nothing/${site.api_key}?claim=${site.claim}`);
  const tables = await reweb.sql`
    select schemaname, tablename from pg_tables where schemaname in ('identity', 'ingest', 'feed', 'stats')`;
  const rows = await Promise.all(
    tables.map(({ schemaname, tablename }) => reweb.sql.unsafe(`select t::text from ${schemaname}.${tablename} t`)),
  );
  for (const secret of [site.claim, site.api_key, second]) {
    expect(JSON.stringify(rows)).toContain(sha256(secret));
    expect(JSON.stringify([rows, reweb.logs])).not.toContain(secret.slice(-32));
  }
});
