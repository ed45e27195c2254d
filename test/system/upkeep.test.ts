import { randomUUID } from "node:crypto";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { feedFromIngest } from "../../services/feed/projections/items.ts";
import { feedFromIdentity } from "../../services/feed/projections/sites.ts";
import { feedFromStats } from "../../services/feed/projections/trending.ts";
import { deleteExpiredClaims } from "../../services/identity/joining/claims.ts";
import { toRewebInput } from "../../services/ingest/rewebs/input.ts";
import { insertRewebs } from "../../services/ingest/rewebs/store.ts";
import { statsFromIngest } from "../../services/stats/projections/counts.ts";
import { SOURCES, toSequence } from "../../shared/contracts/events.ts";
import { cursorAt } from "../../shared/database/paging.ts";
import { beginRebuild } from "../../shared/events/checkpoints.ts";
import { BATCH_EVENTS, compactLog, logEnd } from "../../shared/events/log.ts";
import { type Answer, type Member, withQuery } from "../support/client.ts";
import { spawnReweb } from "../support/command.ts";
import { drained, edit, patiently, remove, replayAll, titlesIn, useTappedReweb } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";

const SIX_DAYS = 6 * 24 * 60 * 60;
const HALF_DONE = /ingest's events: [1-9]0%/;

const infoPath = (url: string) => withQuery("/api/url/info", { url });

describe("compaction", () => {
  const reweb = useTappedReweb();

  async function compact(): Promise<string> {
    const { sql } = reweb;
    for (const source of SOURCES) while (await compactLog(sql, source, SIX_DAYS));
    const logs = await Promise.all(SOURCES.map((source) => sql`select type, data from ${sql(source)}.events`));
    return JSON.stringify(logs);
  }

  it("drops deleted text once it is old, and leaves logs that give the same answers", async () => {
    const [stays, leaves] = [await reweb.addSite(), await reweb.addSite("secret-site.example")];
    const url = "https://pages.example/kept";
    const kept = await stays.reweb(url, { title: "Secret draft" });
    const gone = await stays.reweb("https://pages.example/secret-link", { title: "Secret title", note: "Secret note" });
    const withSite = await leaves.reweb(url, { title: "Secret too" });
    await leaves.send("PATCH", "/api/me", { description: "Secret profile" });
    await drained(reweb);
    await edit(stays, kept, { title: "Final" });
    await remove(stays, gone);
    await leaves.send("DELETE", "/api/me");
    await drained(reweb);
    expect(await compact()).toContain("Secret note");

    for (const source of SOURCES)
      await reweb.sql`update ${reweb.sql(source)}.events set time = time - interval '6 days'`;
    expect(await compact()).not.toMatch(/secret/i);
    expect((await replayAll(reweb.bus.request, "ingest")).map(({ type, data }) => [type, data])).toEqual([
      ["reweb.ingest.item.updated", (await stays.get("/api/rewebs")).body.items[0]],
      ...[gone, withSite].map(({ id, site_id, page_id }) => ["reweb.ingest.item.deleted", { id, site_id, page_id }]),
    ]);
    expect(await replayAll(reweb.bus.request, "identity")).toMatchObject([
      { type: "reweb.identity.site.verified", data: (await stays.get("/api/me")).body },
      { type: "reweb.identity.site.deleted", data: { site_id: withSite.site_id } },
    ]);

    const paths = [
      stays.feedPath,
      leaves.feedPath,
      "/feed/trending",
      "/api/trending",
      infoPath(url),
      infoPath(gone.url),
    ];
    const read = () => Promise.all(paths.map((path) => reweb.get(path).then(({ status, text }) => ({ status, text }))));
    const before = await eventually(async () => {
      const answers = await read();
      expect(answers.map(({ status }) => status)).toEqual([200, 410, 200, 200, 200, 200]);
      expect(answers[0]?.text).toContain("Final");
      expect(`${answers[0]?.text}${answers[2]?.text}`).not.toMatch(/secret/i);
      return answers;
    });
    for (const projection of [feedFromIdentity, feedFromStats, feedFromIngest, statsFromIngest])
      await beginRebuild(reweb.sql, projection);
    await drained(reweb);
    await eventually(async () => expect(await read()).toEqual(before));
  });

  it("deletes expired claims, and no others", async () => {
    for (const site_url of ["old.example", "new.example"]) await reweb.post("/api/register", { site_url });
    await reweb.sql`update identity.claims set expires_at = now() - interval '1 second' where site_url like '%old.example%'`;
    await deleteExpiredClaims(reweb.sql);
    expect([...(await reweb.sql`select site_url from identity.claims`)]).toEqual([
      { site_url: expect.stringContaining("new.example") },
    ]);
  });
});

describe("a rebuild on a live system", () => {
  const reweb = useTappedReweb();
  const page = "https://pages.example/both-ends";
  let reader: Member;
  let writer: Member;
  let written = 0;

  // The reader's feed and the page's count each depend on the first and the last reply of a catch-up.
  beforeAll(async () => {
    [reader, writer] = [await reweb.addSite(), await reweb.addSite()];
    await reader.reweb(page, { title: "First", tags: ["t"] });
    const { site_id: siteId } = await writer.reweb("https://pages.example/filler", { title: "Filler" });
    const inputs = Array.from({ length: 2.2 * BATCH_EVENTS }, (_, n) =>
      toRewebInput({ url: `https://pages.example/filler/${n}`, title: "Filler" }),
    );
    await insertRewebs(
      reweb.sql,
      inputs.map((input) => ({ siteId, input })),
    );
    await writer.reweb(page, { title: "First" });
    await reader.reweb("https://pages.example/last", { title: "Last", tags: ["t"] });
    await drained(reweb);
  });

  /** Runs each of `loops` over and over for as long as `work` takes. */
  async function meanwhile<T>(work: Promise<T>, loops: (() => Promise<unknown>)[]): Promise<T> {
    let done = false;
    const finished = work.finally(() => {
      done = true;
    });
    const running = loops.map(async (loop) => {
      while (!done) await loop();
    });
    return (await Promise.all([finished, ...running]))[0];
  }

  function expectWholeFeed({ text }: Answer): void {
    expect(titlesIn(text)).toEqual(["Last", "First"]);
    expect(text).toContain("<reweb:count>2</reweb:count>");
  }

  const uncached = () => withQuery(reader.feedPath, { tag: "t", cursor: cursorAt("2200-01-01", randomUUID()) });
  const readings = {
    feed: [() => reader.feedPath, uncached].map((path) => ({
      path,
      check: expectWholeFeed,
    })),
    stats: [{ path: () => infoPath(page), check: ({ body }: Answer) => expect(body.count).toBe(2) }],
  };

  it.each(["feed", "stats"] as const)(
    "shows %s's progress, while readers get a whole answer or a 503",
    async (service) => {
      for (const { path, check } of readings[service]) await eventually(async () => check(await reweb.get(path())));
      const statuses: number[] = [];
      const readers = readings[service].map(({ path, check }) => async () => {
        const answer = await reweb.get(path());
        statuses.push(answer.status);
        if (answer.status === 200) check(answer);
      });
      const write = async () => {
        const body = { url: `https://pages.example/live/${written++}`, title: "Live" };
        expect((await patiently(() => writer.post("/api/rewebs", body))).status).toBeLessThan(300);
      };
      const env = { DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url };
      const command = spawnReweb(["admin", "rebuild", service], { env });
      onTestFinished(async () => void (await command.stop()));
      // Holds the rebuild at its second reply, until the command and the readers have seen it half done.
      let replies = 0;
      reweb.intercept = async (_subject, ask) => {
        const reply = await ask();
        if (reply.endsWith('"more":true}') && ++replies === 2) {
          await eventually(() =>
            expect([command.stdout(), statuses.includes(503)]).toEqual([expect.stringMatching(HALF_DONE), true]),
          );
        }
        return reply;
      };
      // The readers go on until one of them is served again, after the command has ended.
      const servedAgain = command.exited.then(async (code) => {
        expect(code, command.stderr()).toBe(0);
        const seen = statuses.length;
        await eventually(() => expect(statuses.slice(seen)).toContain(200));
      });
      await meanwhile(servedAgain, [...readers, write]);
      expect(command.stdout()).toMatch(HALF_DONE);
      expect(command.stdout()).toContain(`ingest's events: 100%\nRebuilt ${service} in`);
      expect(new Set(statuses)).toEqual(new Set([200, 503]));

      await drained(reweb);
      const ids = (table: string) =>
        reweb.sql`select id from ${reweb.sql(table)} order by id`.then((rows) => rows.map(({ id }) => id));
      expect(await ids(`${service}.items`)).toEqual(await ids("ingest.rewebs"));
      for (const { path, check } of readings[service]) check(await reweb.get(path()));
    },
  );

  it("ends a replay although writes keep arriving", async () => {
    // Each numbering is followed at once by another write, as under a steady load.
    await reweb.sql.unsafe(`
      create function ingest.write_again() returns trigger language plpgsql as $$ begin
        insert into ingest.outbox (type, entity, data) values ('reweb.ingest.test.noise', 'noise', '{}');
        return null;
      end $$;
      create trigger busy after update of numbered on ingest.log execute function ingest.write_again()`);
    onTestFinished(async () => void (await reweb.sql`drop function ingest.write_again cascade`));
    const after = toSequence((await logEnd(reweb.sql, "ingest")).last);
    await writer.reweb("https://pages.example/busy", { title: "Busy" });
    const reply = JSON.parse(await reweb.bus.request("reweb_replay.ingest", JSON.stringify({ after })));
    expect([reply.events[0].data.title, reply.more]).toEqual(["Busy", false]);
  });

  it("begins under a crowd of readers, whose locks it must wait for", async () => {
    const read = async () => expect([200, 503]).toContain((await reweb.get(infoPath(page))).status);
    const rebuilds = async () => {
      for (let n = 0; n < 8; n++) await beginRebuild(reweb.sql, statsFromIngest);
    };
    await meanwhile(rebuilds(), Array(8).fill(read));
    await drained(reweb);
    expect((await reweb.get(infoPath(page))).body.count).toBe(2);
  });
});
