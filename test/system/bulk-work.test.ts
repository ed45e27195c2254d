import { expect, it } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { emitBatch } from "../../services/ingest/bulk/pending.ts";
import { trySiteLock } from "../../services/ingest/site-lock.ts";
import { onlyRow, transaction } from "../../shared/database/connect.ts";
import { clientOf, type Member } from "../support/client.ts";
import { drained, edit, remove, useTappedReweb } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { exportFile, importAll } from "../support/imports.ts";

const reweb = useTappedReweb();

const fileOf = (name: string, entries: number, note?: string) =>
  exportFile(
    Array.from({ length: entries }, (_, n) => ({ url: `https://pages.example/${name}/${n}`, title: "Old", note })),
  );

/** Runs `work` while the projectors can apply nothing, and seem to be working. */
async function whileProjectorsAreSlow(work: () => Promise<void>): Promise<void> {
  await drained(reweb);
  await reweb.sql.begin(async (tx) => {
    await tx`lock table feed.items, stats.items in share mode`;
    await reweb.sql`update ingest.projector_progress set reported_at = now() + interval '1 minute'`;
    await work();
  });
  await drained(reweb);
}

async function emittedFor({ siteUrl }: Member): Promise<number> {
  const { count } = onlyRow(
    await reweb.sql`
      select count(*)::int from (select data from ingest.events union all select data from ingest.outbox) events
      where data::json->>'site_url' = ${siteUrl}`,
  );
  return count;
}

/** The titles of a site's rewebs in feed, and how many stats has. */
async function projected({ siteUrl }: Member) {
  const titles = await reweb.sql`
    select content::json->>'title' as title, count(*)::int from feed.items where site_url = ${siteUrl} group by 1`;
  const counted = await reweb.sql`select from stats.items where site_url = ${siteUrl}`;
  return { feed: Object.fromEntries(titles.map(({ title, count }) => [title, count])), stats: counted.length };
}

it("emits an import no faster than the projectors take it, and ends right after edits meanwhile", async () => {
  const member = await reweb.addSite();
  let importPath = "";
  await whileProjectorsAreSlow(async () => {
    importPath = `/api/imports/${(await importAll(member, fileOf("paced", 1200))).id}`;
    await eventually(async () => expect(await emittedFor(member)).toBeGreaterThanOrEqual(600));
    const lookUp = async (n: number) =>
      (await member.get(`/api/rewebs?url=https://pages.example/paced/${n}`)).body.items[0];
    for (const n of [0, 1199]) await edit(member, await lookUp(n), { title: "New" });
    for (const n of [1, 1198]) await remove(member, await lookUp(n));
    expect(await emittedFor(member)).toBe(600 + 2);
    expect((await member.get(importPath)).body.draining).toBe(true);
  });
  expect((await member.get(importPath)).body.draining).toBe(false);
  expect(await projected(member)).toEqual({ feed: { Old: 1196, New: 2 }, stats: 1198 });
});

it("looks at few rewebs for a batch that follows a small one", async () => {
  const member = await reweb.addSite();
  await whileProjectorsAreSlow(async () => {
    await importAll(member, fileOf("looked-at", 900));
    await eventually(async () => expect(await emittedFor(member)).toBe(600));
    const { lane } = onlyRow(await reweb.sql`select distinct lane from ingest.pending_events`);
    expect(await transaction(reweb.sql, (tx) => emitBatch(tx, lane, 1))).toBe(12);
  });
  expect(await projected(member)).toEqual({ feed: { Old: 900 }, stats: 900 });
});

it("puts few costly notes in a batch, and emits no more of them once their site is banned", async () => {
  const member = await reweb.addSite();
  await whileProjectorsAreSlow(async () => {
    await importAll(member, fileOf("costly", 60, "*a ".repeat(249) + "\\!".repeat(1700) + " a*".repeat(249)));
    await eventually(async () => expect(await emittedFor(member)).toBeGreaterThan(0));
    await ban(reweb.sql, member.siteUrl, null);
    await eventually(async () => expect((await member.post("/api/rewebs", {})).status).toBe(403));
  });
  expect(await emittedFor(member)).toBeLessThanOrEqual(8);
  expect(await projected(member)).toEqual({ feed: {}, stats: 0 });
  await unban(reweb.sql, member.siteUrl, reweb.url);
  await drained(reweb);
  expect(await projected(member)).toEqual({ feed: { Old: 60 }, stats: 60 });
});

it.each(["has drained", "is draining"])(
  "withdraws a banned site's own rewebs before an import that %s",
  async (state) => {
    const member = await reweb.addSite();
    const plain = await member.reweb("https://pages.example/plain", { title: "Spam" });
    const tagged = await member.reweb("https://pages.example/tagged", { title: "Spam", tags: ["a"] });
    await reweb.sql`update ingest.rewebs set at = at - interval '1 hour' where site_id = ${plain.site_id}`;
    const publish = () => importAll(member, fileOf("ahead", 2000));
    if (state === "has drained") await publish();

    await whileProjectorsAreSlow(async () => {
      if (state === "is draining") {
        await publish();
        await eventually(async () => expect(await emittedFor(member)).toBeGreaterThanOrEqual(600));
        await member.post("/api/tags/rename", { from: "a", to: "b" });
      }
      await ban(reweb.sql, member.siteUrl, null);
      await eventually(async () => {
        const queued = await reweb.sql`
        select reweb_id from ingest.pending_events where lane = ${plain.site_id} order by position`;
        const places = [plain, tagged].map(({ id }) => queued.findIndex(({ reweb_id }) => reweb_id === id));
        expect(queued.length).toBeGreaterThanOrEqual(state === "is draining" ? 2002 : 1);
        expect(Math.max(...places)).toBeLessThan(2);
      });
    });
    expect(await projected(member)).toEqual({ feed: {}, stats: 0 });
  },
);

it("leaves nothing of an import that is undone while it drains", async () => {
  const member = await reweb.addSite();
  await whileProjectorsAreSlow(async () => {
    const { id } = await importAll(member, fileOf("undone", 900));
    await eventually(async () => expect(await emittedFor(member)).toBeGreaterThan(0));
    expect((await member.send("DELETE", `/api/imports/${id}`)).status).toBe(204);
    expect((await member.get("/api/rewebs")).body.items).toEqual([]);
  });
  expect(await projected(member)).toEqual({ feed: {}, stats: 0 });
});

it("applies a deletion and another site's revocation while bulk work holds the site's lock", async () => {
  const [leaving, other] = [await reweb.addSite(), await reweb.addSite()];
  const { site_id } = await leaving.reweb("https://pages.example/leaving", { title: "Old" });
  const spare = (await other.post("/api/keys", {})).body;
  await drained(reweb);
  await reweb.sql.begin(async (tx) => {
    expect(await trySiteLock(tx, site_id, "exclusive")).toBe(true);
    await leaving.send("DELETE", "/api/me");
    await other.send("DELETE", `/api/keys/${spare.id}`);
    for (const key of [leaving.key, spare.api_key]) {
      await eventually(async () => expect((await clientOf(reweb.url, key).get("/api/rewebs")).status).toBe(401));
    }
    await other.reweb("https://pages.example/staying", { title: "Old" });
  });
  await drained(reweb);
  expect(await projected(leaving)).toEqual({ feed: {}, stats: 0 });
  expect(await reweb.sql`select from ingest.rewebs where site_id = ${site_id}`).toHaveLength(0);
});
