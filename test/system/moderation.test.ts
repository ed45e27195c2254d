import { randomUUID } from "node:crypto";
import { describe, expect, it, onTestFinished } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { emitBatch, NETWORK_LANE, queueEvents } from "../../services/ingest/bulk/pending.ts";
import { listActions } from "../../services/ingest/moderation/actions.ts";
import { block, unblock } from "../../services/ingest/moderation/blocks.ts";
import { removeReweb } from "../../services/ingest/moderation/remove.ts";
import { countOpenReports, dismissReports, listOpenReports } from "../../services/ingest/moderation/reports.ts";
import { hidePage, unhidePage } from "../../services/stats/hiding.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { REPORT_LIMITS } from "../../shared/contracts/reports.ts";
import { transaction } from "../../shared/database/connect.ts";
import { bookmarkFile } from "../support/bookmarks.ts";
import { type Member, withQuery } from "../support/client.ts";
import { drained, edit, replayAll, times, useTappedReweb } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { expectProblem } from "../support/problems.ts";
import { signedIn, textOf, visitorOf } from "../support/visitor.ts";
import { redirect, startWebsite } from "../support/website.ts";

const reweb = useTappedReweb();

const titled = { title: "Findable", tags: ["kept"] };

/** The public lists that show a reweb's link, a subscriber's replay included. */
async function placesShowing(member: Member, { id, url }: Reweb): Promise<string[]> {
  await drained(reweb);
  const paths = {
    feed: `${member.feedPath}?limit=200`,
    search: "/feed/latest?q=findable&limit=200",
    trending: "/api/trending?limit=200",
    permalink: `/api/permalinks/${id}`,
  };
  const places = [];
  for (const [place, path] of Object.entries(paths)) {
    if ((await reweb.get(path)).text.includes(url)) places.push(place);
  }
  if ((await reweb.get(withQuery("/api/url/info", { url }))).body.count > 0) places.push("count");
  if (JSON.stringify(await replayAll(reweb.bus.request, "ingest")).includes(url)) places.push("replay");
  return places;
}

const EVERYWHERE = ["feed", "search", "trending", "permalink", "count", "replay"];

describe("a block", () => {
  it("takes a page away and refuses it, whatever else changes its reweb, until it is lifted", async () => {
    const member = await reweb.addSite();
    const bad = await member.reweb("https://news.example/hoax", titled);
    const good = await member.reweb("https://news.example/facts", titled);

    expect(await block(reweb.sql, "http://www.news.example/hoax/?utm_source=x", "Hoax")).toMatchObject({ rewebs: 1 });
    expect(await placesShowing(member, bad)).toEqual([]);
    expect(await placesShowing(member, good)).toEqual(EVERYWHERE);
    for (const sharer of [member, await reweb.addSite()]) {
      expectProblem(await sharer.post("/api/rewebs", { url: bad.url }), 403, "blocked");
    }

    await edit(member, bad, { note: "Edited" });
    expect((await member.post("/api/tags/rename", { from: "kept", to: "renamed" })).body.changed).toBe(2);
    await ban(reweb.sql, member.siteUrl, null);
    await drained(reweb);
    await unban(reweb.sql, member.siteUrl, reweb.url);
    expect(await placesShowing(member, bad)).toEqual([]);

    for (const path of ["/api/rewebs", "/api/rewebs?q=findable"]) {
      const { items } = (await member.get(path)).body;
      expect(items.map((item: { blocked?: true }) => item.blocked)).toEqual([undefined, true]);
    }
    const ownPage = await (await signedIn(reweb.url, member.key)).open(member.feedPath.replace("/feed/", "/site/"));
    expect(textOf(ownPage, ".entry .notice")).toContain("Blocked.");

    await unblock(reweb.sql, bad.url, null);
    expect(await placesShowing(member, bad)).toEqual(EVERYWHERE);
    expect((await reweb.get(`/api/permalinks/${bad.id}`)).body).toMatchObject({ note: "Edited", tags: ["renamed"] });
  });

  it("covers a domain's subdomains and ports and no other host, and outlasts a narrower one", async () => {
    const member = await reweb.addSite();
    const covered = ["https://scam.example/a", "http://x.y.scam.example:8080/b", "https://www.scam.example./c"];
    const spared = ["https://no-scam.example/d", "https://scam.example.org/e", "https://else.example/scam.example/"];
    for (const url of [...covered, ...spared]) await member.reweb(url, titled);
    async function shown(): Promise<string[]> {
      await drained(reweb);
      return (await reweb.get(`${member.feedPath}?format=json`)).body.items.map(({ url }: Reweb) => url).sort();
    }

    await block(reweb.sql, "https://scam.example/a", null);
    expect(await block(reweb.sql, "scam.example", null)).toMatchObject({ rewebs: 3 });
    expect(await unblock(reweb.sql, "https://scam.example/a", null)).toMatchObject({ rewebs: 1, blocked: 1 });
    await expect(unblock(reweb.sql, "y.scam.example", null)).rejects.toThrow("The block of scam.example covers it");
    expect(await shown()).toEqual(spared.toSorted());

    await unblock(reweb.sql, "scam.example", null);
    expect(await shown()).toHaveLength(6);
  });

  it("covers a page's aliases, even one that is found later, and spares the target of a blocked alias", async () => {
    const website = await startWebsite("127.0.0.2");
    onTestFinished(website.close);
    const [page = "", old = "", older = ""] = ["/posts/page", "/posts/old", "/posts/older"].map(
      (path) => website.url + path,
    );
    website.serve("/posts/page", "<title>Findable</title>");
    for (const path of ["/posts/old", "/posts/older"]) website.serve(path, redirect(page));
    const [alice, bob, carol] = [await reweb.addSite(), await reweb.addSite(), await reweb.addSite()];
    async function rewebAlias(member: Member, url: string): Promise<Reweb> {
      const made = await member.reweb(url, titled);
      await eventually(async () => expect((await member.get("/api/rewebs")).body.items[0].page_url).toBe(page));
      return made;
    }
    const viaOld = await rewebAlias(alice, old);

    await block(reweb.sql, page, null);
    const viaOlder = await rewebAlias(bob, older);
    expect([await placesShowing(alice, viaOld), await placesShowing(bob, viaOlder)]).toEqual([[], []]);
    for (const url of [old, older]) expectProblem(await carol.post("/api/rewebs", { url }), 403, "blocked");

    await block(reweb.sql, old, null);
    await unblock(reweb.sql, page, null);
    expect(await placesShowing(bob, viaOlder)).toContain("feed");
    expect(await placesShowing(alice, viaOld)).not.toContain("feed");
    expect(await placesShowing(alice, await alice.reweb(page, titled))).toEqual(EVERYWHERE);
  });

  it("withholds a reweb whose write was under way, and commits after the block's own work", async () => {
    const member = await reweb.addSite();
    const first = await member.reweb("https://racing.example/first", titled);
    const late = { ...first, id: randomUUID(), url: "https://late.example/" };

    await reweb.sql.begin(async (tx) => {
      await tx`
        with inserted as (
          insert into ingest.rewebs (id, site_id, at, page_id, url, guid, title, tags, tag_keys)
          values (${late.id}, ${late.site_id}, now(), sha256('late.example'), ${late.url}, 'late', 'Findable', '{}', '{}')
          returning id, rewebs as reweb
        )
        insert into ingest.outbox (type, entity, data)
        select 'reweb.ingest.item.created', id, ingest.reweb_json(reweb, ${member.siteUrl}) from inserted`;
      await block(reweb.sql, "late.example", null);
      await drained(reweb);
    });

    expect(await placesShowing(member, late)).toEqual([]);
  });

  it("takes a reweb out of the lane of other work, so that it goes without waiting for that", async () => {
    const { id } = await (await reweb.addSite()).reweb("https://news.example/queued", titled);
    const blockLane = randomUUID();

    await transaction(reweb.sql, async (tx) => {
      const queued = tx`select id, site_id, page_id from ingest.rewebs where id = ${id}`;
      await queueEvents(tx, NETWORK_LANE, "updated", queued);
      await queueEvents(tx, blockLane, "deleted", queued);
      await queueEvents(tx, NETWORK_LANE, "updated", queued);
      expect(await emitBatch(tx, blockLane)).toBe(1);
    });
  });

  it("is left out of an import, also when it is made after the preview", async () => {
    const member = await reweb.addSite();
    const links = ["before", "after", "never"].map((name) => `https://${name}.example/`);

    await block(reweb.sql, "before.example", null);
    const preview = (await member.post("/api/imports", bookmarkFile(links))).body;
    expect(preview).toMatchObject({ new: 2, warnings: [expect.stringContaining("blocked")] });
    await block(reweb.sql, "after.example", null);

    expect((await member.post(`/api/imports/${preview.id}/publish`)).body.new).toBe(1);
    expect((await member.get("/api/rewebs")).body.items.map(({ url }: Reweb) => url)).toEqual([links[2]]);
  });
});

it("hides one page from trending, and leaves its count and its host's other pages", async () => {
  const member = await reweb.addSite();
  const bait = await member.reweb("https://tabloid.example/bait", titled);
  const other = await member.reweb("https://tabloid.example/other", titled);

  await hidePage(reweb.sql, bait.url);
  expect(await placesShowing(member, bait)).toEqual(EVERYWHERE.filter((place) => place !== "trending"));
  expect(await placesShowing(member, other)).toEqual(EVERYWHERE);
  expect((await reweb.get("/feed/trending?limit=200")).text).not.toContain(bait.url);

  await unhidePage(reweb.sql, [bait.url]);
  expect(await placesShowing(member, bait)).toEqual(EVERYWHERE);
  await expect(unhidePage(reweb.sql, [bait.url])).rejects.toThrow("is not hidden");
});

describe("a report", () => {
  const report = (body: object) => reweb.post("/api/reports", body);

  it("goes from a visitor's form to the operator, whose removal closes it and is recorded", async () => {
    const member = await reweb.addSite();
    const rude = await member.reweb("https://rude.example/", titled);
    const visitor = visitorOf(reweb.url);
    const link = (await visitor.open(`/r/${rude.id}`)).document.querySelector("a[href^='/report']");
    const form = await visitor.open(link?.getAttribute("href") ?? "");

    // A browser would cut pasted text to this length, without a word.
    expect(form.document.querySelector("[maxlength]")).toBeNull();
    const tooLong = "x".repeat(REPORT_LIMITS.reason + 1);
    const refused = await visitor.press(form, "Send the report", { reason: tooLong });
    expect([refused.status, textOf(refused, "textarea")]).toEqual([422, tooLong]);
    const sent = await visitor.press(refused, "Send the report", { reason: "A private matter" });
    expect(textOf(sent, "[role=status]")).toContain("report is sent");

    const expected = { reweb_id: rude.id, url: rude.url, site_url: member.siteUrl, reason: "A private matter" };
    expect(await listOpenReports(reweb.sql)).toMatchObject([expected]);
    expect(reweb.logs.filter((line) => line.includes("A visitor sent a report"))).toHaveLength(1);
    expect(reweb.logs.join()).not.toContain("A private matter");

    expect(await removeReweb(reweb.sql, `${reweb.url}/r/${rude.id}`, "Rude")).toMatchObject({ reports: 1 });
    expect(await placesShowing(member, rude)).toEqual([]);
    expect(await countOpenReports(reweb.sql)).toBe(0);
    expect(await listActions(reweb.sql, 1)).toMatchObject([{ action: "remove", reason: "Rude", at: expect.any(Date) }]);
  });

  it.each([
    [{ reason: "Spam" }, 422, "target_missing"],
    [{ url: "https://a.example/", reason: " \u0000\n" }, 422, "reason_missing"],
    [{ url: "mailto:a@a.example", reason: "Spam" }, 422, "link_invalid"],
    [{ id: "12", reason: "Spam" }, 404, "reweb_unknown"],
    [{ id: randomUUID(), reason: "Spam" }, 404, "reweb_unknown"],
  ])("is refused: %j", async (body, status, code) => {
    expectProblem(await report(body), status, code);
  });

  it("is kept once, and within the limits for one page and for all", async () => {
    const url = "https://reported.example/";
    await times(2, () => report({ url, reason: "Twice" }));
    expect(await countOpenReports(reweb.sql)).toBe(1);

    const answers = await times(REPORT_LIMITS.openPerTarget + 5, (n) => report({ url, reason: `Reason ${n}` }));
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([202]));
    expect(await block(reweb.sql, url, null)).toMatchObject({ reports: REPORT_LIMITS.openPerTarget });

    const flood = await reweb.sql`
      insert into ingest.reports (page_id, url, reason)
      select int4send(n), 'https://flood.example/' || n, 'Flood' from generate_series(1, ${REPORT_LIMITS.open}::int) n
      returning id`;
    const oneMore = { url: "https://more.example/", reason: "More" };
    expectProblem(await report(oneMore), 429, "reports_full");
    await expect(dismissReports(reweb.sql, [flood[0]?.id, "none"], null)).rejects.toThrow("no open report none");
    expect(await countOpenReports(reweb.sql)).toBe(REPORT_LIMITS.open);
    await dismissReports(reweb.sql, [flood[0]?.id], null);
    expect((await report(oneMore)).status).toBe(202);
  });
});
