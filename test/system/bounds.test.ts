import { once } from "node:events";
import { get, type ServerResponse } from "node:http";
import { expect, it, onTestFinished } from "vitest";
import { fewCountsByPrefix, smallTrendingList } from "../../services/stats/queries.ts";
import { pageId } from "../../shared/contracts/digest.ts";
import { replaySubject } from "../../shared/events/bus.ts";
import { type Answer, withQuery } from "../support/client.ts";
import { drained, times, useTappedReweb } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { follow } from "../support/following.ts";
import { expectProblem } from "../support/problems.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useTappedReweb(() => ({ REWEB_TRUSTED_PROXIES: "127.0.0.1" }));
const from = (address: string) => ({ "x-forwarded-for": address });

/** Stands in for costly queries: whatever reads the table waits until the function returned is called. */
async function block(table: string): Promise<() => Promise<void>> {
  const session = await reweb.sql.reserve();
  await session`begin`;
  await session`lock table ${session(table)}`;
  return () => session`commit`.then(() => session.release());
}

/** Sends many requests while `table` is blocked. Some must be refused meanwhile, and `other` must still be served. */
async function expectBounded(table: string, count: number, send: () => Promise<Answer>, other: () => Promise<unknown>) {
  const unblock = await block(table);
  const answers: Answer[] = [];
  const flood = times(count, async () => answers.push(await send()));
  try {
    await eventually(() => expect(answers).not.toEqual([]));
    expect([answers[0]?.status, answers[0]?.headers.get("retry-after")]).toEqual([503, "2"]);
    await other();
  } finally {
    await unblock();
  }
  await flood;
  expect((await send()).status).toBe(200);
}

it("keeps one site's listings of imports from taking the connections that writes need", async () => {
  const [site, other] = [await reweb.addSite(), await reweb.addSite()];
  const read = async () => expect((await other.get("/api/rewebs")).status).toBe(200);
  await expectBounded("ingest.imports", 20, () => site.get("/api/imports"), read);
});

it("does the same for exports", async () => {
  const [site, other] = [await reweb.addSite(), await reweb.addSite()];
  const read = async () => expect((await other.get("/api/imports")).status).toBe(200);
  await expectBounded("ingest.rewebs", 6, () => site.get("/api/export"), read);
});

it.each(["rewebs", "sources"])("does the same for one site's lists of its %s", async (list) => {
  const [site, other] = [await reweb.addSite(), await reweb.addSite()];
  const listImports = async () => expect((await other.get("/api/imports")).status).toBe(200);
  await expectBounded(`ingest.${list}`, 110, () => site.get(`/api/${list}`), listImports);
  const answers = await times(40, () => site.get(`/api/${list}`));
  expect(answers.map(({ status }) => status)).toEqual(Array(40).fill(200));
});

it("gives back the place of an export that ends, is abandoned, or is only asked about", async () => {
  const site = await reweb.addSite();
  const headers = { authorization: `Bearer ${site.key}` };
  for (let n = 0; n < 5; n++) {
    for (const method of ["GET", "HEAD"]) expect((await site.send(method, "/api/export")).status).toBe(200);
    const [response] = await once(get(`${reweb.url}/api/export`, { headers, agent: false }), "response");
    expect(response.destroy().statusCode).toBe(200);
  }
});

it("limits one address's verifications that wait for a website", async () => {
  const website = await startWebsite("127.0.0.1");
  onTestFinished(website.close);
  const { body } = await reweb.post("/api/register", { site_url: `${website.url}/~slow` });
  const held: ServerResponse[] = [];
  website.serve("/~slow", (_, response) => void held.push(response));
  const verify = (address: string, claim: string) => reweb.post("/api/verify", { claim }, from(address));
  const waiting = times(30, () => verify("192.0.2.1", body.claim));
  await eventually(() => expect(held).toHaveLength(30));
  expectProblem(await verify("192.0.2.1", body.claim), 503, "unavailable");
  expectProblem(await verify("192.0.2.2", "unknown"), 422, "claim_invalid");
  website.serve("/~slow", "No proof");
  for (const response of held) response.end("No proof");
  await waiting;
  expectProblem(await verify("192.0.2.1", "unknown"), 422, "claim_invalid");
});

it("refuses the excess of a flood of replays, and answers catch-up meanwhile", async () => {
  const ask = async (subject: string) => JSON.parse(await reweb.bus.request(subject, "{}"));
  const [replies, catchUp] = await Promise.all([
    times(40, () => ask(replaySubject("identity"))),
    ask("reweb_catchup.identity"),
  ]);
  expect(new Set(replies.map(({ error }) => error?.code))).toEqual(new Set([undefined, "unavailable"]));
  expect(catchUp.events).not.toEqual([]);
});

it("gives a long list of sharers whole", async () => {
  const url = "https://pages.example/popular";
  await (await reweb.addSite()).reweb(url, { title: "Popular" });
  await drained(reweb);
  await reweb.sql`
    insert into stats.items (id, at, link_label, votes, page_id, site_url, domain)
    select gen_random_uuid(), at, link_label, false, page_id, site_url || n, domain
    from stats.items, generate_series(1, 150) n where page_id = decode(${pageId(url)}, 'hex')`;
  const { body } = await reweb.get(withQuery("/api/url/info", { url }));
  expect([body.rewebbed_by.length, body.next_cursor]).toEqual([151, null]);
});

it("gives a trending list of very long links whole, but only by the read that takes turns", async () => {
  const site = await reweb.addSite();
  const links = Array.from({ length: 20 }, (_, n) => `https://long.example/${n}/${"a".repeat(8000)}`);
  for (const link of links) await site.reweb(link, { title: "Long" });
  await drained(reweb);
  const { body } = await reweb.get("/api/trending?limit=100");
  expect(body.items.map(({ url }: { url: string }) => url)).toEqual(expect.arrayContaining(links));
  expect(await smallTrendingList(reweb.sql, "week", 100)).toBeNull();
  expect(await smallTrendingList(reweb.sql, "week", 5)).toEqual({ period: "week", items: body.items.slice(0, 5) });
});

it("refuses a prefix that somebody has crowded with pages, and answers a longer one", async () => {
  await reweb.sql`
    insert into stats.pages (page_id, host, hidden, count, day, week, month)
    select '\\xabcd'::bytea || substr(sha256(int4send(n)), 3), 'crowd.example', false, 1, 0, 0, 0
    from generate_series(1, 5001) n`;
  expect(expectProblem(await reweb.get("/api/url/counts?prefix=abcd"), 422, "prefix_crowded")).toContain("longer");
  expect(Object.keys((await reweb.get("/api/url/counts?prefix=abcd0")).body.counts).length).toBeGreaterThan(200);
});

it("lets one site's writes wait for its lock without a connection each, and refuses none", async () => {
  const [site, other] = [await reweb.addSite(), await reweb.addSite()];
  const { id } = (await site.post("/api/keys", {})).body;
  let revoking: Promise<Answer[]> | undefined;
  await reweb.sql.begin(async (tx) => {
    await tx`select from identity.sites where site_url = ${site.siteUrl} for update`;
    revoking = times(40, () => site.send("DELETE", `/api/keys/${id}`));
    const waiting = () => reweb.sql`
      select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    await eventually(async () => expect(await waiting()).not.toHaveLength(0));
    expect((await other.post("/api/keys", {})).status).toBe(201);
    expect(await waiting()).toHaveLength(1);
  });
  expect((await revoking)?.map(({ status }) => status).sort()).toEqual([204, ...Array(39).fill(404)]);
});

it.each([
  ["followers", "identity.directory"],
  ["follows", "identity.directory"],
  ["sites", "identity.follows"],
])("gives turns to a list of %s only if its profiles are very large", async (list, unreadTable) => {
  const star = await reweb.addSite();
  const description = "𠀀".repeat(5000);
  for (const fan of await times(8, () => reweb.addSite())) {
    await fan.send("PATCH", "/api/me", { description });
    await follow(fan, star);
    await follow(star, fan);
  }
  const read = (limit: string, address: string) =>
    reweb.get(withQuery(`/api/${list}`, { site_url: star.siteUrl, sort: "joined", limit }), from(address));

  const unblock = await block(unreadTable);
  const holdingTheTurn = reweb.get("/api/follows/counts?site_url=a.example&site_url=b.example", from("192.0.2.1"));
  try {
    await eventually(async () => expectProblem(await read("8", "192.0.2.1"), 503, "unavailable"));
    expect((await read("1", "192.0.2.1")).body.items).toHaveLength(1);
    const { items } = (await read("8", "192.0.2.2")).body;
    expect(items).toMatchObject(Array(8).fill({ description }));
  } finally {
    await unblock();
  }
  await holdingTheTurn;
});

it.each([1, 2] as const)(
  "gives a busy prefix's version %i counts only by the read that takes turns",
  async (version) => {
    const prefix = `bcd${version}`;
    await reweb.sql`
    insert into stats.pages (page_id, host, hidden, count, day, week, month)
    select decode(${prefix}, 'hex') || substr(sha256(int4send(n)), 3), 'crowd.example', false, 1, 0, 0, 0
    from generate_series(1, 600) n`;
    const counts = async (start: string) =>
      (await reweb.get(`/api/url/counts?prefix=${start}&key_version=${version}`)).body.counts;
    expect(await fewCountsByPrefix(reweb.sql, prefix, version)).toBeNull();
    expect(Object.keys(await counts(prefix)).length).toBeGreaterThanOrEqual(600);
    const few = await fewCountsByPrefix(reweb.sql, `${prefix}0`, version);
    expect(Object.keys(few ?? {}).length).toBeGreaterThan(10);
    expect(await counts(prefix)).toMatchObject(few ?? {});
  },
);

it("gives turns to look-ups of very long links", async () => {
  const [site, other] = [await reweb.addSite(), await reweb.addSite()];
  const url = `https://long.example/?${"a&".repeat(1100)}`;
  const listImports = async () => expect((await other.get("/api/imports")).status).toBe(200);
  await expectBounded("ingest.rewebs", 110, () => site.get(withQuery("/api/rewebs", { url })), listImports);
  await expectBounded("stats.labels", 40, () => reweb.get(withQuery("/api/url/info", { url })), listImports);
});

it("stops the members of an OPML file at 4 MiB of profiles", async () => {
  await reweb.sql`
    insert into identity.sites (site_id, name, site_url, description)
    select gen_random_uuid(), n || '.large.example', 'https://' || n || '.large.example', repeat('𠀀', 5000)
    from generate_series(1, 220) n`;
  const sites = Array.from({ length: 220 }, (_, n) => `https://${n + 1}.large.example`);
  const outlines = sites.map((site) => `<outline htmlUrl="${site}"/>`);
  const { body } = await reweb.post("/api/sites/match", `<opml><body>${outlines.join("")}</body></opml>`);
  expect(body.items.map(({ site_url }: { site_url: string }) => site_url)).toEqual(sites.slice(0, 209));
});
