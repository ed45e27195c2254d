import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { joinWithoutProof } from "../../../services/identity/joining/join.ts";
import { moveWithoutProof } from "../../../services/identity/joining/move.ts";
import { emitKeysChanged, issueKey } from "../../../services/identity/keys/store.ts";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { SOURCES } from "../../../shared/contracts/events.ts";
import { transaction } from "../../../shared/database/connect.ts";
import { resetLog } from "../../../shared/events/log.ts";
import { clientOf } from "../../support/client.ts";
import { runReweb } from "../../support/command.ts";
import { drained, feedTitles } from "../../support/events.ts";
import { eventually } from "../../support/eventually.ts";
import { publish } from "../../support/imports.ts";
import { expectProblem } from "../../support/problems.ts";
import type { TestReweb } from "../../support/reweb.ts";
import { startWebsite, type Website } from "../../support/website.ts";
import { readEverything, type SampleData, writeEveryKindOfData } from "../../upgrade/every-kind-of-data.ts";
import { SHARED_PAGE } from "../../upgrade/fixture.ts";
import { allowingFullerBodies } from "../../upgrade/page-bodies.ts";
import { type ReleasedReweb, startRelease, startReleaseOnCurrentSchema } from "../../upgrade/released-reweb.ts";
import { RELEASES } from "../../upgrade/releases.ts";

// Any release's data must open. Only the latest runs beside the current code, during a roll-out.
const UPGRADES = [
  ...RELEASES.map((release) => ({ release, start: startRelease, how: "on its own schema" })),
  ...RELEASES.slice(-1).map((release) => ({
    release,
    start: startReleaseOnCurrentSchema,
    how: "as separate services on the current schema",
  })),
];

for (const { release, start, how } of UPGRADES) {
  describe(`release ${release.version}, ${how}`, () => {
    let website: Website;
    let released: ReleasedReweb;
    let data: SampleData;
    let releasedAnswers: Record<string, object>;

    beforeAll(async () => {
      website = await startWebsite();
      released = await start(release);
      data = await writeEveryKindOfData(released, website);
      // A feed replica hears of a change just after its commit.
      await eventually(async () => expect((await feedTitles(data.alice))[0]).toBe(`${website.url}/queued`));
      releasedAnswers = await readEverything(released, data);
    });
    afterAll(async () => {
      await released?.stop();
      await website.close();
    });

    const sharers = async () => (await released.get(`/api/url/info?url=${SHARED_PAGE}`)).body.count;

    it("serves what it was given", async () => {
      expect(await sharers()).toBe(2);
      expect(await feedTitles(data.alice)).toEqual([`${website.url}/queued`, "Advert", "Tides"]);
      expect(await feedTitles(data.bob)).toHaveLength(5);
      expect((await released.get("/feed/trending")).text).toContain("Tides");
      for (const { feedPath } of [data.banned, data.departed]) expect((await released.get(feedPath)).status).toBe(410);
      expect((await data.withSecondKey.get("/api/rewebs")).status).toBe(200);
      expect((await data.withRevokedKey.get("/api/rewebs")).status).toBe(401);
    });

    if (start === startReleaseOnCurrentSchema) {
      it("serves a moved site, and keeps its former name for the current feed service", async () => {
        const { api_key } = await joinWithoutProof(released.sql, "before.example", { publicUrl: released.url });
        await moveWithoutProof(released.sql, { from: "before.example", to: "after.example" }, released.url);
        await released.drained();

        expect((await released.get("/feed/after.example")).status).toBe(200);
        const moved = await released.sql`
          select from feed.sites where former_name_digests = array[${sha256("before.example")}]`;
        expect(moved.length).toBe(1);
        expect((await clientOf(released.url, api_key).send("DELETE", "/api/me")).status).toBe(204);
      });

      it("never takes a share key for a full one, and can revoke it", async () => {
        const { site_id } = (await data.alice.get("/api/me")).body;
        const { id, api_key } = await transaction(released.sql, async (tx) => {
          const key = await issueKey(tx, site_id, "Feed reader", "share");
          await emitKeysChanged(tx, site_id);
          return key;
        });
        await released.drained();

        for (const path of ["/api/keys", "/api/export"]) {
          expectProblem(await clientOf(released.url, api_key).get(path), 401, "key_invalid");
        }
        expect((await data.alice.send("DELETE", `/api/keys/${id}`)).status).toBe(204);
      });

      it("rebuilds feed and stats", async () => {
        await Promise.all(["feed", "stats"].map((service) => released.admin("rebuild", service)));
        await released.drained();
        await eventually(async () => expect(await readEverything(released, data)).toEqual(releasedAnswers));
      });
    }

    describe("then upgraded", () => {
      let reweb: TestReweb;
      beforeAll(async () => {
        reweb = await released.upgrade();
      });

      async function admin(...args: string[]): Promise<string> {
        const env = { DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url };
        const { code, stdout, stderr } = await runReweb(["admin", ...args], { env });
        expect(code, stderr).toBe(0);
        return stdout;
      }

      /** The current code may add fields, and say more in the body of an item about a page. */
      async function expectReleasedAnswers(): Promise<void> {
        await drained(reweb);
        const expected = allowingFullerBodies(releasedAnswers);
        await eventually(async () => expect(await readEverything(reweb, data)).toMatchObject(expected));
      }

      it("gives the release's answers", expectReleasedAnswers);

      it("gives them from the release's event logs alone", async () => {
        for (const source of SOURCES) await resetLog(reweb.sql, source);
        await expectReleasedAnswers();
      });

      it("fetches the title that was queued", async () => {
        website.serve("/queued", "<title>Fetched after the upgrade</title>");
        data.endWaitingRequests();
        await eventually(
          async () => expect(await feedTitles(data.alice)).toContain("Fetched after the upgrade"),
          60_000,
        );
      });

      it("publishes the preview, undoes the import and verifies the claim", async () => {
        expect(await publish(data.alice, data.previewed)).toMatchObject({ published: true, new: 2 });
        expect((await data.bob.send("DELETE", `/api/imports/${data.published.id}`)).status).toBe(204);
        await eventually(async () => expect(await feedTitles(data.alice)).toHaveLength(5));
        await eventually(async () => expect(await feedTitles(data.bob)).toHaveLength(3));
        website.serve("/", `<!doctype html><title>Home</title>${data.registration.tag}`);
        expect((await reweb.post("/api/verify", { claim: data.registration.claim })).status).toBe(200);
      });

      it("keeps the ban and the hidden domain, and the banned site's rewebs and fetches for an unban", async () => {
        expect(await admin("bans")).toMatch(/^banned\tbanned\.example\t.*\tA sample ban\nhidden\thidden\.example\n/);
        expectProblem(await reweb.post("/api/register", { site_url: "new.banned.example" }), 403, "banned");
        website.serve("/paused", "<title>Fetched after the unban</title>");
        data.endWaitingRequests();
        await admin("unban", "banned.example");
        await eventually(async () =>
          expect(await feedTitles(data.banned)).toEqual(["Fetched after the unban", "Tides"]),
        );
        await eventually(async () => expect(await sharers()).toBe(3));
      });
    });
  });
}
