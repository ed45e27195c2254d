import type { ServerResponse } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { type Client, clientOf, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { startReweb, useReweb } from "../support/reweb.ts";
import { freshDatabase } from "../support/servers.ts";
import { answer, startWebsite, type Website } from "../support/website.ts";

const reweb = useReweb();
let hosts = 10;

async function newHost(): Promise<Website> {
  const website = await startWebsite(`127.0.0.${++hosts}`);
  onTestFinished(website.close);
  return website;
}

/** Leaves requests for /slow unanswered until `release`. */
function holdBack(...websites: Website[]) {
  const waiting: ServerResponse[] = [];
  const page = "<title>Slow</title>";
  for (const website of websites) website.serve("/slow", (_, response) => void waiting.push(response));
  return {
    waiting: () => waiting.filter((response) => !response.destroyed).length,
    release() {
      for (const website of websites) website.serve("/slow", page);
      for (const response of waiting.splice(0)) response.writeHead(200, { "content-type": "text/html" }).end(page);
    },
  };
}

function becomes(client: Client, { url }: Reweb, fields: Partial<Reweb>): Promise<void> {
  const path = withQuery("/api/rewebs", { url });
  return eventually(async () => expect((await client.get(path)).body.items).toMatchObject([fields]));
}

function leavesTheQueue({ id }: Reweb): Promise<void> {
  return eventually(async () => expect(await reweb.sql`select from ingest.jobs where key = ${id}`).toHaveLength(0));
}

async function importTitled(member: Client, url: string): Promise<Reweb> {
  const { id } = (await member.post("/api/imports", `[None](${url})\n`)).body;
  await member.post(`/api/imports/${id}/publish`);
  return (await member.get(withQuery("/api/rewebs", { url }))).body.items[0];
}

test("the request does not wait for the page, and a title given meanwhile stays", async () => {
  const [website, member] = [await newHost(), await reweb.addSite()];
  const slow = holdBack(website);
  const [plain, named] = [await member.reweb(`${website.url}/slow?1`), await member.reweb(`${website.url}/slow?2`)];
  expect(plain.title).toBeNull();
  await eventually(() => expect(slow.waiting()).toBe(2));
  await member.send("PATCH", `/api/rewebs/${named.id}`, { title: "Mine" });
  slow.release();
  await becomes(member, plain, { title: "Slow", at: plain.at, guid: plain.guid });
  await leavesTheQueue(named);
  await becomes(member, named, { title: "Mine" });
});

test("a failing server is tried again, and a missing page is not", async () => {
  const [website, member] = [await newHost(), await reweb.addSite()];
  website.serve("/busy", (_, response) => {
    website.serve("/busy", "<title>At last</title>");
    response.writeHead(503).end();
  });
  website.serve("/gone", answer(404, { "content-type": "text/html" }, "<title>Not found</title>"));
  const gone = await member.reweb(`${website.url}/gone`);
  await becomes(member, await member.reweb(`${website.url}/busy`), { title: "At last" });
  await leavesTheQueue(gone);
  await becomes(member, gone, { title: null });
  expect(website.requests.map(({ path }) => path).sort()).toEqual(["/busy", "/busy", "/gone"]);
});

test.each([
  ["/episode", null],
  ["/episode.mp3", "Episode 1"],
])("audio at %s with the title %j gets an enclosure", async (path, title) => {
  const [website, member] = [await newHost(), await reweb.addSite()];
  website.serve(path, answer(200, { "content-type": "audio/mpeg", "content-length": "5" }, "sound"));
  const made = await member.reweb(website.url + path, { title });
  await becomes(member, made, { title, enclosure: { url: made.url, type: "audio/mpeg", length: 5 } });
});

test("a site with many slow links leaves room for other sites", async () => {
  const websites = await Promise.all(Array.from({ length: 20 }, newHost));
  const slow = holdBack(...websites);
  const [eager, other, quick] = [await reweb.addSite(), await reweb.addSite(), await newHost()];
  await Promise.all(websites.flatMap(({ url }) => [1, 2].map((page) => eager.reweb(`${url}/slow?${page}`))));
  await eventually(() => expect(slow.waiting()).toBeGreaterThan(0));
  quick.serve("/", "<title>Quick</title>");
  await becomes(other, await other.reweb(quick.url), { title: "Quick" });
  expect(slow.waiting()).toBeLessThanOrEqual(4);
  await eager.send("DELETE", "/api/me");
  slow.release();
});

test("eight sites with 24 hanging links each do not hold up another member's title", async () => {
  const websites = await Promise.all(Array.from({ length: 24 }, newHost));
  const slow = holdBack(...websites);
  const eager = await Promise.all(Array.from({ length: 8 }, () => reweb.addSite()));
  const [other, quick] = [await reweb.addSite(), await newHost()];
  await Promise.all(eager.flatMap((member, page) => websites.map(({ url }) => member.reweb(`${url}/slow?${page}`))));
  await eventually(() => expect(slow.waiting()).toBeGreaterThanOrEqual(16));
  quick.serve("/", "<title>Quick</title>");
  const timedOut = async () => (await reweb.sql`select from ingest.jobs where failures > 0`).length;
  const before = await timedOut();
  await becomes(other, await other.reweb(quick.url), { title: "Quick" });
  // The title did not wait for any of the hanging fetches to time out.
  expect(await timedOut()).toBe(before);
  await Promise.all(eager.map((member) => member.send("DELETE", "/api/me")));
  await eventually(async () => expect(await reweb.sql`select from ingest.jobs`).toHaveLength(0));
  slow.release();
});

test("fetches that the first release queued are made, and its paused ones wait for the unban", async () => {
  const [website, member, banned] = [await newHost(), await reweb.addSite(), await reweb.addSite("paused.example")];
  website.serve("/page", "<title>Found</title>");
  // Titled imports queue no fetch of their own.
  const queued = await importTitled(member, `${website.url}/page?queued`);
  const paused = await importTitled(banned, `${website.url}/page?paused`);
  await ban(reweb.sql, "paused.example", null);
  await eventually(async () => expect(await reweb.sql`select from ingest.sites where banned`).toHaveLength(1));
  await reweb.sql.begin(async (tx) => {
    await tx`update ingest.rewebs set title = null where id in (${queued.id}, ${paused.id})`;
    await tx`delete from ingest.job_pauses`;
    await tx`
      insert into ingest.fetches (reweb_id, site_id, host, due_at)
      values (${queued.id}, ${queued.site_id}, 'a', now()), (${paused.id}, ${paused.site_id}, 'a', 'infinity')`;
  });
  await becomes(member, queued, { title: "Found" });
  expect(await reweb.sql`select from ingest.fetches`).toHaveLength(0);
  expect(website.requests.map(({ path }) => path)).toEqual(["/page?queued"]);
  await unban(reweb.sql, "paused.example", reweb.url);
  await becomes(banned, paused, { title: "Found" });
});

test("a host gets two requests at a time, however many sites reweb it", async () => {
  const [website, quick, other] = [await newHost(), await newHost(), await reweb.addSite()];
  const slow = holdBack(website);
  const members = await Promise.all([1, 2, 3, 4, 5].map(() => reweb.addSite()));
  const made = await Promise.all(members.map((member, page) => member.reweb(`${website.url}/slow?${page}`)));
  quick.serve("/", "<title>Quick</title>");
  await becomes(other, await other.reweb(quick.url), { title: "Quick" });
  await eventually(() => expect(slow.waiting()).toBe(2));
  slow.release();
  for (const [index, member] of members.entries()) await becomes(member, made[index] as Reweb, { title: "Slow" });
});

test("a fetch that a restart interrupts is made afterwards", async () => {
  const [website, database] = [await newHost(), await freshDatabase()];
  onTestFinished(database.drop);
  const slow = holdBack(website);
  const before = await startReweb({ DATABASE_URL: database.url });
  const member = await before.addSite();
  const made = await member.reweb(`${website.url}/slow`);
  await eventually(() => expect(slow.waiting()).toBe(1));
  await before.stop();
  slow.release();
  const after = await startReweb({ DATABASE_URL: database.url });
  onTestFinished(after.stop);
  await becomes(clientOf(after.url, member.key), made, { title: "Slow" });
});
