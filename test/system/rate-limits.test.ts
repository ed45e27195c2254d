import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { bookmarkFile } from "../support/bookmarks.ts";
import { type Answer, type Client, clientOf, type Member } from "../support/client.ts";
import { times } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { expectProblem } from "../support/problems.ts";
import { startReweb, type TestReweb } from "../support/reweb.ts";
import { startWebsite, type Website } from "../support/website.ts";

const DAY = 86_400;

// Three replicas of everything on one database. Only the first believes X-Forwarded-For.
let reweb: TestReweb;
let replica: TestReweb;
let unlimited: TestReweb;
beforeAll(async () => {
  reweb = await startReweb({ REWEB_RATE_LIMITS: "on", REWEB_TRUSTED_PROXIES: "127.0.0.1" });
  const same = { DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url };
  replica = await startReweb({ ...same, REWEB_RATE_LIMITS: "on" });
  unlimited = await startReweb(same);
});
afterAll(async () => {
  await Promise.all([unlimited?.stop(), replica?.stop()]);
  await reweb?.stop();
});

function expectLimited(answer: Answer, mostSeconds: number): void {
  const detail = expectProblem(answer, 429, "rate_limited");
  const wait = Number(answer.headers.get("retry-after"));
  expect(wait).toBeGreaterThan(Math.max(0, mostSeconds - 600));
  expect(wait).toBeLessThanOrEqual(mostSeconds);
  expect(detail).toContain(wait === 1 ? "in 1 second." : `in ${wait} seconds.`);
}

const from = (address: string) => ({ "x-forwarded-for": address });
const register = (api: Client, address: string, site_url = "joiner.example") =>
  api.post("/api/register", { site_url }, from(address));
const verify = (api: Client, address: string, claim = "unknown") => api.post("/api/verify", { claim }, from(address));
const statusesOf = (answers: Answer[]) => [...new Set(answers.map(({ status }) => status))].sort();

/** A site whose key ingest has heard of. */
async function newSite(): Promise<Member> {
  const site = await reweb.addSite();
  await eventually(async () => expect((await site.get("/api/rewebs")).status).toBe(200));
  return site;
}

it.each([
  ["an IPv4 address", () => "192.0.2.1", "::ffff:192.0.2.1", "192.0.2.2"],
  ["an IPv6 /64", (n: number) => `2001:db8:0:1::${n + 1}`, "2001:db8:0:1:ffff::", "2001:db8:0:2::1"],
])("lets %s register and verify 30 times a minute", async (_name, addressOf, same, other) => {
  const answers = await times(30, (n) => (n % 2 ? register : verify)(reweb, addressOf(n)));
  expect(statusesOf(answers)).toEqual([201, 422]);
  expectLimited(await register(reweb, same), 60);
  expectLimited(await verify(reweb, `${other}, ${same}`), 60);
  expectLimited(await reweb.post("/api/register/", {}, from(same)), 60);
  expectLimited(await reweb.post("/api/pairings/redeem", { code: "unknown" }, from(same)), 60);
  expectLimited(await reweb.post("/api/pairings/preview", { code: "unknown" }, from(same)), 60);
  expect((await register(reweb, other)).status).toBe(201);
  expect(statusesOf(await times(5, () => reweb.get("/feed/trending", from(same))))).toEqual([200]);
});

it("takes no address from a client that is not a trusted proxy, and has no such limit when they are off", async () => {
  expect(statusesOf(await times(30, (n) => verify(replica, `198.51.100.${n}`)))).toEqual([422]);
  expectLimited(await verify(replica, "198.51.100.99"), 60);
  expect(statusesOf(await times(31, () => verify(unlimited, "198.51.100.1")))).toEqual([422]);
});

it("lets 20 sites of a domain join in a day, and still lets a member recover its key", async () => {
  const [host, otherHost] = [await startWebsite("127.0.0.5"), await startWebsite("127.0.0.6")];
  onTestFinished(async () => void (await Promise.all([host.close(), otherHost.close()])));
  async function join(website: Website, n: number, api: Client = reweb): Promise<Answer> {
    const { body } = await register(api, `203.0.113.${n}`, `${website.url}/~${n}`);
    website.serve(`/~${n}`, `<!doctype html><title>Home</title>${body.tag}`);
    return verify(api, `203.0.113.${n}`, body.claim);
  }

  for (let n = 0; n < 18; n++) expect((await join(host, n)).status).toBe(200);
  const racing = await times(4, (n) => join(host, 18 + n));
  const refused = racing.filter(({ status }) => status !== 200);
  expect(refused).toHaveLength(2);
  for (const answer of refused) expectLimited(answer, DAY);
  expect(await reweb.sql`select from identity.sites where name like '127.0.0.5:%'`).toHaveLength(20);

  expect((await join(host, 0)).body).toMatchObject({ revoked_keys: 1 });
  expect((await join(otherHost, 30)).status).toBe(200);
  expect((await join(host, 31, unlimited)).status).toBe(200);

  // A site that leaves gives back its own place, and one that the operator added has none to give.
  const leave = (name: string) => reweb.sql`delete from identity.sites where name like ${`127.0.0.5:%/${name}`}`;
  await reweb.addSite(`${host.url}/~vouched`);
  expect((await leave("~vouched")).count).toBe(1);
  expectLimited(await join(host, 33), DAY);
  await leave("~1");
  expect((await join(host, 34)).status).toBe(200);
  expectLimited(await join(host, 35), DAY);

  await reweb.sql`update identity.quotas set resets_at = now()`;
  expect((await join(host, 32)).status).toBe(200);
});

it("lets a site write 120 times a minute, whichever replicas it asks", async () => {
  const [site, other] = [await newSite(), await newSite()];
  const write = (server: TestReweb, n: number) =>
    clientOf(server.url, site.key).post("/api/rewebs", { url: `https://pages.example/${n}`, title: "A page" });
  const { body: first } = await write(reweb, 0);
  const endWindowIn = (seconds: number) =>
    reweb.sql`update ingest.quotas set resets_at = now() + make_interval(secs => ${seconds}) where subject = ${first.site_id}`;
  expect(await reweb.sql`select from ingest.quotas where resets_at > now() + interval '1 minute'`).toHaveLength(0);
  // So that a slow machine does not reach the minute's end.
  await endWindowIn(600);

  const answers: Answer[] = [];
  for (let n = 1; n <= 130; n += 10) answers.push(...(await times(10, (k) => write(k % 2 ? reweb : replica, n + k))));
  expect(statusesOf(answers)).toEqual([201, 429]);
  expect((await site.get("/api/rewebs?limit=200")).body.items).toHaveLength(120);
  expectLimited(await write(replica, 200), 600);
  expectLimited(await site.send("PATCH", `/api/rewebs/${first.id}`, { note: "More" }), 600);
  expectLimited(await site.send("DELETE", `/api/rewebs/${first.id}`), 600);
  expectLimited(await site.post("/api/imports", bookmarkFile(["https://pages.example/more"])), 600);

  await other.reweb("https://pages.example/0", { title: "A page" });
  await eventually(async () => expect((await site.get(site.feedPath)).status).toBe(200));
  expect(statusesOf(await times(150, () => site.get(site.feedPath)))).not.toContain(429);
  expect((await write(unlimited, 201)).status).toBe(201);
  await endWindowIn(0);
  expect((await write(replica, 202)).status).toBe(201);
});

it("counts a write once with a key of either scope, and counts neither a read nor what a key may not do", async () => {
  const site = await newSite();
  const sharer = clientOf(reweb.url, (await site.post("/api/keys", { scope: "share" })).body.api_key);
  const { site_id } = await site.reweb("https://pages.example/full", { title: "A page" });
  const spent = async () => (await reweb.sql`select used from ingest.quotas where subject = ${site_id}`)[0]?.used;
  await reweb.sql`update ingest.quotas set resets_at = now() + interval '1 hour' where subject = ${site_id}`;

  const share = (n: number) => sharer.post("/api/rewebs", { url: `https://pages.example/${n}`, title: "A page" });
  expect(statusesOf(await times(10, share))).toEqual([201]);
  expect(await spent()).toBe(11);
  expect((await site.get("/api/rewebs")).status).toBe(200);
  expectProblem(await sharer.post("/api/imports", bookmarkFile(["https://pages.example/"])), 403, "scope_insufficient");
  expect(await spent()).toBe(11);
});

it("rations profile edits and new keys, but never revoking a key or leaving", async () => {
  const site = await newSite();
  const { body: key } = await site.post("/api/keys", { name: "Stolen" });
  await reweb.sql`update identity.quotas set used = 119 where name = 'writes'`;
  expect((await site.send("PATCH", "/api/me", { title: "Last" })).status).toBe(200);
  expectLimited(await site.send("PATCH", "/api/me", { title: "One more" }), 60);
  expectLimited(await site.post("/api/keys", {}), 60);
  expect((await site.send("DELETE", `/api/keys/${key.id}`)).status).toBe(204);
  expect((await site.send("DELETE", "/api/me")).status).toBe(204);
});

it("lets a site import 200,000 entries a day, and publishes nothing of an import that would pass that", async () => {
  const site = await newSite();
  async function publishPathOf(...names: string[]): Promise<string> {
    const preview = await site.post("/api/imports", bookmarkFile(names.map((name) => `https://old.example/${name}`)));
    expect(preview.status, preview.text).toBe(201);
    return `/api/imports/${preview.body.id}/publish`;
  }
  expect((await site.post(await publishPathOf("a", "b", "c"))).status).toBe(200);
  await reweb.sql`update ingest.quotas set used = used + 199996 where name = 'importedEntries'`;

  const tooMany = await publishPathOf("d", "e");
  expectLimited(await site.post(tooMany), DAY);
  expect((await site.get("/api/rewebs")).body.items).toHaveLength(3);
  const lastOne = await publishPathOf("a", "f");
  expect(statusesOf([await site.post(lastOne), await site.post(lastOne)])).toEqual([200]);
  expect((await clientOf(unlimited.url, site.key).post(tooMany)).status).toBe(200);
});

it("lets renamings change 200,000 of a site's rewebs a day, and changes nothing in one that would pass that", async () => {
  const site = await newSite();
  for (const name of ["a", "b"])
    await site.reweb(`https://tagged.example/${name}`, { title: name, tags: ["all", name] });
  const rename = (from: string, to: string) => site.post("/api/tags/rename", { from, to });
  expect((await rename("ALL", "both")).body).toEqual({ changed: 2 });
  await reweb.sql`update ingest.quotas set used = used + 199997 where name = 'retaggedRewebs'`;

  expectLimited(await rename("both", "all"), DAY);
  expect((await site.get("/api/tags")).body.items[0]).toEqual({ tag: "both", count: 2 });
  expect((await rename("a", "c")).body).toEqual({ changed: 1 });
});

it("lets a site move once a day, and does not count a repeat or a refusal", async () => {
  const website = await startWebsite("127.0.0.9");
  onTestFinished(website.close);
  const member = await reweb.addSite(`${website.url}/first`);

  async function claimFor(from: string, to: string) {
    const { tag, claim } = (await unlimited.post("/api/register", { site_url: website.url + to })).body;
    for (const path of [from, to]) website.serve(path, tag);
    return claim;
  }
  const move = (claim: string) =>
    member.post("/api/verify", { claim, move: true }, { "x-forwarded-for": "192.0.2.99" });

  expectProblem(await move(await claimFor("/elsewhere", "/second")), 422, "old_address_unproven");
  const claim = await claimFor("/first", "/second");
  expect([(await move(claim)).status, (await move(claim)).status]).toEqual([200, 200]);
  expectLimited(await move(await claimFor("/second", "/first")), DAY);
});

it("spaces out a burst of large rewebs, and stores them and their edits whole", async () => {
  const site = await newSite();
  const note = "潮".repeat(5000);
  const linkOf = (n: number) => `https://example.com/tides/${n}`;
  const created = await times(10, (n) => site.post("/api/rewebs", { url: linkOf(n), title: "Tides", note }));
  expect(statusesOf(created)).toEqual([201]);
  const moments = created.map(({ body }) => Date.parse(body.at)).sort((a, b) => a - b);
  expect(Math.min(...moments.slice(1).map((at, n) => at - Number(moments[n])))).toBeGreaterThan(30);

  await Promise.all(created.map(({ body }) => site.send("PATCH", `/api/rewebs/${body.id}`, { title: "Ebb" })));
  expect(statusesOf(await times(10, (n) => site.post("/api/rewebs", { url: linkOf(n), tags: ["sea"] })))).toEqual([
    200,
  ]);
  expect((await site.get("/api/rewebs")).body.items).toMatchObject(
    Array(10).fill({ title: "Ebb", note, tags: ["sea"] }),
  );
});
