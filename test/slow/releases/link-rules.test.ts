import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
import { SCHEMAS } from "../../../cli/server/schemas.ts";
import { emitBatch, NETWORK_LANE } from "../../../services/ingest/bulk/pending.ts";
import { isOutdated } from "../../../services/ingest/pages/lookup.ts";
import { startRekeying } from "../../../services/ingest/pages/rekeying.ts";
import { pageId } from "../../../shared/contracts/digest.ts";
import { transaction } from "../../../shared/database/connect.ts";
import { migrate } from "../../../shared/database/migrate.ts";
import { resetLog } from "../../../shared/events/log.ts";
import { type Client, withQuery } from "../../support/client.ts";
import { drained } from "../../support/events.ts";
import { eventually } from "../../support/eventually.ts";
import { feedShows } from "../../support/feed-readers.ts";
import { exportFile, preview, rewebsOf } from "../../support/imports.ts";
import { type ReleasedReweb, startRelease } from "../../upgrade/released-reweb.ts";
import { RELEASES } from "../../upgrade/releases.ts";

const POST = "https://www.reddit.com/r/kites/comments/abc123/a_red_kite/";
const SAME_POST = "https://www.reddit.com/r/kites/comments/abc123/";
const KITES = "https://matrix.to/#/#kites:example.org";
const BOATS = "https://matrix.to/#/#boats:example.org";
const UNTOUCHED = "https://pages.example/tides";

const info = async (client: Client, url: string) => (await client.get(withQuery("/api/url/info", { url }))).body;

/** Does what a new ingest does while the release's stats and feed still run. */
async function moveUnderTheRelease({ sql, drained }: ReleasedReweb): Promise<void> {
  await migrate(sql, SCHEMAS);
  const loop = startRekeying(sql, pino({ level: "silent" }), () => {});
  const outdated = () => sql`select from ingest.rewebs where ${isOutdated(sql)}`;
  await eventually(async () => expect(await outdated()).toHaveLength(0)).finally(loop.stop);
  await transaction(sql, (tx) => emitBatch(tx, NETWORK_LANE));
  await drained();
}

const cases = RELEASES.slice(0, 1).flatMap((release) => [
  { release, how: "at once", rollsOut: false },
  { release, how: "in a roll-out", rollsOut: true },
]);

it.each(cases)("moves the data of release $release.version to link rules 2, $how", async ({ release, rollsOut }) => {
  const released = await startRelease(release, { REWEB_FETCH_ALLOW: "loopback" });
  onTestFinished(released.stop);
  const [ann, ben] = await Promise.all([released.addSite("ann.example"), released.addSite("ben.example")]);
  const first = await ann.reweb(POST, { title: "Red kite", note: "First note", tags: ["kites"] });
  const second = await ann.reweb(SAME_POST, { title: "Red kite again", note: "Second note" });
  await ann.reweb(KITES, { title: "Kites" });
  const untouched = await ann.reweb(UNTOUCHED, { title: "Tides" });
  await ben.reweb(BOATS, { title: "Boats" });
  await released.drained();
  expect(await info(released, KITES)).toMatchObject({ count: 2 });
  if (rollsOut) {
    await moveUnderTheRelease(released);
    await feedShows(released, ann.feedPath, [{ count: 1 }, { count: 1 }, { count: 2 }, { count: 2 }]);
  }
  await ben.reweb(POST, { title: "Ben's kite" });
  const stored = [...(await rewebsOf(ann)), ...(await rewebsOf(ben))];

  const reweb = await released.upgrade();
  async function expectMoved(): Promise<void> {
    await drained(reweb);
    const moved = stored.map((each) => ({ ...each, page_id: pageId(each.url) }));
    expect([...(await rewebsOf(ann)), ...(await rewebsOf(ben))]).toMatchObject(moved);
    const sharers = [{ site_url: ben.siteUrl }, { site_url: ann.siteUrl }];
    for (const url of [POST, SAME_POST])
      expect(await info(reweb, url)).toMatchObject({ count: 2, rewebbed_by: sharers });
    expect(await info(reweb, KITES)).toMatchObject({ count: 1, title: "Kites" });
    expect(await info(reweb, BOATS)).toMatchObject({ count: 1, title: "Boats" });
    expect(await info(reweb, UNTOUCHED)).toMatchObject({ count: 1, page_id: untouched.page_id });
    for (const { page_id } of [first, second]) {
      const { body } = await reweb.get(`/api/url/counts?prefix=${page_id.slice(0, 4)}`);
      expect(body).toEqual({ key_version: 1, counts: { [page_id]: 2 } });
    }
    await feedShows(reweb, ben.feedPath, [{ count: 2, users: [expect.anything()] }, { count: 1 }]);
    const rss = await feedShows(reweb, ann.feedPath, [{ count: 1 }, { count: 1 }, { count: 2 }, { count: 2 }]);
    for (const { guid } of [first, second]) expect(rss).toContain(`>${guid}</guid>`);
  }
  await expectMoved();
  await resetLog(reweb.sql, "ingest");
  await expectMoved();

  expect((await ann.post("/api/rewebs", { url: BOATS, title: "Boats" })).status).toBe(201);
  expect((await ann.send("DELETE", `/api/rewebs/${first.id}`)).status).toBe(204);
  expect(await ann.post("/api/rewebs", { url: POST })).toMatchObject({ status: 200, body: { id: second.id } });
  expect(await preview(ann, exportFile([{ url: POST }]))).toMatchObject({ new: 0, skipped: { duplicate: 1 } });
  await drained(reweb);
  expect(await info(reweb, POST)).toMatchObject({ count: 2 });
});
