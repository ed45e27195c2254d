import { expect, it, onTestFinished } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { bookmarkFile } from "../support/bookmarks.ts";
import { type Member, withQuery } from "../support/client.ts";
import { runReweb } from "../support/command.ts";
import { drained, patiently, replayAll, times, useTappedReweb } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { expectProblem } from "../support/problems.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useTappedReweb();

const runAdmin = (...args: string[]) =>
  runReweb(["admin", ...args], { env: { DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url } });

async function admin(...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await runAdmin(...args);
  expect(code, stderr).toBe(0);
  await drained(reweb);
  return stdout;
}

const infoOf = async (url: string) => (await reweb.get(withQuery("/api/url/info", { url }))).body;

function expectFeeds(sites: Member[], statuses: number[]): Promise<void> {
  const statusOf = async ({ feedPath }: Member) => (await reweb.get(feedPath)).status;
  return eventually(async () => expect(await Promise.all(sites.map(statusOf))).toEqual(statuses));
}

/** Everything that the public can read of a page and of these sites, a subscriber's replays included. */
async function publicText(page: string, sites: Member[]): Promise<string> {
  const paths = [
    ...["/api/sites", "/api/trending", "/feed/trending", `/feed/domain?host=${new URL(page).host}`],
    ...["/api/url/info", "/feed/url"].map((path) => withQuery(path, { url: page })),
  ];
  const answers = await Promise.all(paths.map((path) => reweb.get(path)));
  const merged = await reweb.get(`/feed/merged?format=json&${sites.map(({ siteUrl }) => `site=${siteUrl}`).join("&")}`);
  expect([...answers, merged].filter(({ status }) => status !== 200)).toEqual([]);
  const replays = await Promise.all([replayAll(reweb.bus.request, "identity"), replayAll(reweb.bus.request, "ingest")]);
  return JSON.stringify([answers.map(({ text }) => text), merged.body.items, replays]);
}

it("bans a domain with its subdomains and paths everywhere, and unban brings all of it back", async () => {
  const page = "https://pages.example/shared";
  const old = "https://pages.example/imported";
  const [spammer, bystander] = [await reweb.addSite("spam.example"), await reweb.addSite("no-spam.example")];
  const covered = [spammer, await reweb.addSite("a.b.spam.example"), await reweb.addSite("www.spam.example/~bob")];
  const sites = [...covered, bystander];
  for (const site of sites) await site.reweb(page, { title: "Shared", tags: ["tag"] });
  const upload = async (link: string) =>
    `/api/imports/${(await spammer.post("/api/imports", bookmarkFile([link]))).body.id}`;
  const [published, previewed] = [await upload(old), await upload(`${old}/later`)];
  expect((await spammer.post(`${published}/publish`)).status).toBe(200);
  const { claim } = (await reweb.post("/api/register", { site_url: "waiting.spam.example" })).body;
  const kept = (await spammer.get("/api/rewebs")).body.items;
  const feedBefore = await eventually(async () => {
    const { text } = await reweb.get(spammer.feedPath);
    for (const part of ["<reweb:count>4<", old]) expect(text).toContain(part);
    return text;
  });

  expect(await admin("ban", "https://WWW.Spam.example/", "--reason", "Link\tfarm\n")).toContain("covers 3 members");
  await expectFeeds(sites, [410, 410, 410, 200]);
  const refusals = await Promise.all([
    ...covered.map((site) => site.post("/api/rewebs", { url: `${page}/more` })),
    spammer.send("PATCH", `/api/rewebs/${kept[0].id}`, { note: "More" }),
    spammer.send("DELETE", `/api/rewebs/${kept[0].id}`),
    spammer.post("/api/imports", bookmarkFile([page])),
    spammer.post(`${previewed}/publish`),
    spammer.send("DELETE", published),
    spammer.send("PATCH", "/api/me", { title: "More" }),
    spammer.post("/api/keys", {}),
    spammer.send("DELETE", "/api/me"),
    reweb.post("/api/register", { site_url: "http://new.spam.example:8080/x" }),
    reweb.post("/api/verify", { claim }),
  ]);
  for (const refusal of refusals) expectProblem(refusal, 403, "banned");
  expectProblem(await reweb.get("/api/site?site_url=spam.example"), 404, "site_unknown");
  expect([await infoOf(page), await infoOf(old)]).toMatchObject([{ count: 1 }, { count: 0 }]);
  await eventually(async () => {
    expect((await reweb.get(bystander.feedPath)).text).toContain("<reweb:count>1</reweb:count>");
    expect(await publicText(page, sites)).not.toMatch(/(?<!no-)spam\.example/);
  });
  const typesOf = async (source: "identity" | "ingest") =>
    (await replayAll(reweb.bus.request, source)).map(({ type }) => type.split(".").at(-1)).sort();
  expect(await typesOf("identity")).toEqual(["banned", "banned", "banned", "verified"]);
  expect(await typesOf("ingest")).toEqual(["created", "deleted", "deleted", "deleted", "deleted"]);
  expect((await spammer.get("/api/rewebs")).body.items).toEqual(kept);
  expect(await admin("bans")).toMatch(/^banned\tspam\.example\t\S+Z\tLink farm\n$/);

  expect(await admin("unban", "spam.example")).toContain("brings back 3 members");
  await expectFeeds(sites, [200, 200, 200, 200]);
  await eventually(async () => expect((await reweb.get(spammer.feedPath)).text).toBe(feedBefore));
  expect([await infoOf(page), await infoOf(old)]).toMatchObject([{ count: 4 }, { count: 1 }]);
  expect((await reweb.get("/api/trending")).body.items).toMatchObject([{ url: page, score: 2 }]);
  expect((await typesOf("identity")).filter((type) => type === "unbanned")).toHaveLength(3);
  expect((await spammer.post(`${previewed}/publish`)).status).toBe(200);
});

it("keeps a site banned for as long as any ban covers it", async () => {
  const sites = await Promise.all(
    ["/~bob", "/~bobby", "/~bob/blog"].map((path) => reweb.addSite(`tilde.example${path}`)),
  );
  await ban(reweb.sql, "tilde.example/~bob", null);
  await expectFeeds(sites, [410, 200, 410]);
  expect((await ban(reweb.sql, "tilde.example", null)).sites).toEqual(["tilde.example/~bobby"]);
  expect((await unban(reweb.sql, "tilde.example/~bob", reweb.url)).sites).toEqual([]);
  await drained(reweb);
  await expectFeeds(sites, [410, 410, 410]);
  await expect(unban(reweb.sql, "tilde.example/~bobby", reweb.url)).rejects.toThrow("A ban on tilde.example covers it");
  await expect(reweb.addSite("tilde.example/~carol")).rejects.toMatchObject({ code: "banned" });
  await unban(reweb.sql, "tilde.example", reweb.url);
  await expectFeeds(sites, [200, 200, 200]);
});

it("leaves nothing public of writes, joins and a title fetch that race a ban, and loses none of them", async () => {
  const page = "https://pages.example/raced";
  const site = await reweb.addSite("racer.example");
  const website = await startWebsite();
  onTestFinished(website.close);
  const answerFetch = new Promise<() => void>((resolve) =>
    website.serve("/slow", (_request, response) => resolve(() => response.end("<title>Late</title>"))),
  );
  const made = [(await site.reweb(`${website.url}/slow`)).id];
  const finishFetch = await answerFetch;
  const writers = times(6, async (writer) => {
    for (let n = 0; ; n++) {
      const write = { url: `${page}/${writer}/${n >> 1}`, title: `v${n}` };
      const { status, body } = await patiently(() => site.post("/api/rewebs", write));
      if (status === 403) return;
      expect([200, 201]).toContain(status);
      made.push(body.id);
    }
  });
  await eventually(() => expect(made.length).toBeGreaterThan(12));
  const join = (n: number) => reweb.addSite(`s${n}.racer.example`).catch(({ code }) => expect(code).toBe("banned"));
  await Promise.all([join(1), ban(reweb.sql, "racer.example", null), join(2), join(3), writers]);
  website.serve("/slow", "<title>Late</title>");
  finishFetch();
  await drained(reweb);
  // A Webmention waits out its delay, and is then dropped for the ban.
  const unpausedJobs = () => reweb.sql`
    select kind from ingest.jobs where kind <> 'webmention' and (kind, site_id) not in (table ingest.job_pauses)`;
  await eventually(async () => expect([...(await unpausedJobs())]).toEqual([]));
  await eventually(async () => expect(await publicText(`${page}/0/0`, [site])).not.toContain("racer.example"));

  await unban(reweb.sql, "racer.example", reweb.url);
  await drained(reweb);
  const back = await reweb.sql`select id from feed.items where site_url = ${site.siteUrl}`;
  expect(new Set(back.map(({ id }) => id))).toEqual(new Set(made));
  await eventually(async () => expect((await site.get("/api/rewebs?q=Late")).body.items).toHaveLength(1));
});

it("hides a domain's pages from trending alone, later ones too, until unhide", async () => {
  const site = await reweb.addSite();
  const [earlier, later, lookalike] = [
    "https://www.ads.example/1",
    "https://m.ads.example/2",
    "https://roads.example/3",
  ];
  const expectTrending = (pages: string[]) =>
    eventually(async () => {
      for (const path of ["/api/trending?limit=200&period=day", "/feed/trending?limit=200"]) {
        const { text } = await reweb.get(path);
        expect([earlier, later, lookalike].filter((page) => text.includes(page))).toEqual(pages);
      }
    });
  for (const page of [earlier, lookalike]) await site.reweb(page, { title: "A page" });
  await expectTrending([earlier, lookalike]);

  expect(await admin("hide", "ads.example")).toContain("affects 1 page.");
  await site.reweb(later, { title: "A page" });
  await drained(reweb);
  await expectTrending([lookalike]);
  expect(await infoOf(later)).toMatchObject({ count: 1 });
  expect((await reweb.get(site.feedPath)).text).toContain(earlier);

  expect(await admin("unhide", "https://ads.example/any/page")).toContain("affects 2 pages.");
  await expectTrending([earlier, later, lookalike]);
  expect(await runAdmin("unhide", "ads.example")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not hidden"),
  });
});

it("hides a page under any of its hosts' names", async () => {
  const site = await reweb.addSite();
  const pages = ["https://youtu.be/aB3_dE5-gH8", "https://x.com/example/status/1"];
  for (const page of pages) await site.reweb(page, { title: "A page" });
  await drained(reweb);
  for (const host of ["youtube.com", "twitter.com"]) expect(await admin("hide", host)).toContain("affects 1 page.");
  expect((await reweb.get("/api/trending?limit=200")).text).not.toMatch(/youtu\.be|x\.com/);
});

it("does not publish a banned site's rewebs again after a restore", async () => {
  const site = await reweb.addSite("restored-spam.example");
  const { id } = await site.reweb("https://pages.example/before-the-restore", { title: "A page" });
  await admin("ban", "restored-spam.example");
  await admin("restored");
  await eventually(async () => {
    const replayed =
      await reweb.sql`select from ingest.checkpoints where source = 'identity' and generation > 0 and not rebuilding`;
    expect(replayed).toHaveLength(1);
  });
  const events = await reweb.sql`
    select type from ingest.events where entity = ${id} union all select type from ingest.outbox where entity = ${id}`;
  expect(events.map(({ type }) => type).sort()).toEqual(["reweb.ingest.item.created", "reweb.ingest.item.deleted"]);
});
