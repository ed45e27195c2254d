import { randomUUID } from "node:crypto";
import { createInbox, type NatsConnection } from "nats";
import { afterEach, beforeAll, describe, expect, it } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { sha256 } from "../../shared/contracts/digest.ts";
import { PUBLIC_TYPES, type RewebEvent, SOURCES, toSequence } from "../../shared/contracts/events.ts";
import type { Bus, Message } from "../../shared/events/bus.ts";
import { compactLog, logEnd, resetLog } from "../../shared/events/log.ts";
import { dial } from "../../shared/events/nats/connection.ts";
import { withQuery } from "../support/client.ts";
import { schemaErrors } from "../support/event-schemas.ts";
import * as events from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";

const { drained, edit, feedTitles, projected, remove, replayAll, times } = events;

/** Causes every public event. Returns the secrets that none may hold. */
async function causeEveryEvent(reweb: events.TappedReweb): Promise<string[]> {
  const [site, other] = [await reweb.addSite("every.example"), await reweb.addSite()];
  const { api_key } = (await site.post("/api/keys", { name: "Second" })).body;
  await site.send("PATCH", "/api/me", { title: "Every" });
  const made = await site.reweb("https://pages.example/every", { title: "One", note: "Ünïcode 🎉", tags: ["a"] });
  await other.reweb(made.url, { title: "One" });
  await edit(site, made, { title: "Two" });
  await site.post("/api/follows", { site_url: other.siteUrl });
  await site.send("DELETE", withQuery("/api/follows", { site_url: other.siteUrl }));
  await drained(reweb);
  await ban(reweb.sql, site.siteUrl, null);
  await unban(reweb.sql, site.siteUrl, reweb.url);
  await site.send("DELETE", "/api/me");
  await drained(reweb);
  for (const source of SOURCES) await reweb.bus.publish([await resetLog(reweb.sql, source)]);
  await drained(reweb);
  return [site.key, other.key, api_key].flatMap((key) => [key, sha256(key)]);
}

/** Makes events come by the stream, which shows that the consumers are in place. */
async function expectStreaming(reweb: events.TappedReweb): Promise<void> {
  const counts = () =>
    Promise.all([
      projected("feed", "ingest", "stream"),
      projected("stats", "ingest", "stream"),
      projected("ingest", "identity", "stream"),
    ]);
  const site = await reweb.addSite();
  await drained(reweb);
  const before = await counts();
  await eventually(async () => {
    await site.send("PATCH", "/api/me", { title: randomUUID() });
    await site.reweb(`https://pages.example/${randomUUID()}`, { title: "Live" });
    expect((await counts()).map((count, index) => count > (before[index] ?? 0))).toEqual([true, true, true]);
  }, 40_000);
}

/** `ask` sends a request as a subscriber does. */
function onAnyBus(reweb: events.TappedReweb, ask: Bus["request"]): void {
  let secrets: string[] = [];
  const count = async (url: string) => (await reweb.get(withQuery("/api/url/info", { url }))).body.count;
  afterEach(() => {
    reweb.tamper = reweb.intercept = undefined;
  });

  it("carries every event as a valid CloudEvent, in increasing sequence", async () => {
    const got: RewebEvent[] = [];
    const jobs = SOURCES.map((source) => reweb.bus.consume("test", source, (json) => got.push(JSON.parse(json))));
    await eventually(async () => {
      await (await reweb.addSite()).reweb(`https://pages.example/${randomUUID()}`, { title: "Warm" });
      expect(new Set(got.map(({ source }) => source)).size).toBe(SOURCES.length);
    });
    secrets = await causeEveryEvent(reweb);
    const firsts = () => [...new Map(got.map((event) => [event.id, event])).values()];
    await eventually(() => expect(got.map(({ type }) => type)).toEqual(expect.arrayContaining(PUBLIC_TYPES)));
    for (const job of jobs) await job.stop();
    for (const event of firsts().filter(({ type }) => type !== "reweb.identity.keys.changed")) {
      expect(schemaErrors(event.type, event), event.type).toEqual([]);
    }
    for (const source of SOURCES) {
      const sequences = firsts().flatMap((event) => (event.source === `/reweb/${source}` ? [event.sequence] : []));
      expect(sequences).toEqual([...new Set(sequences)].sort());
    }
  });

  it("replays only what is public and current, with log.reset first unless from zero", async () => {
    for (const source of SOURCES) {
      const all = await replayAll(ask, source);
      for (const event of all) expect(schemaErrors(event.type, event), event.type).toEqual([]);
      for (const hidden of [...secrets, "log.reset", "every.example"])
        expect(JSON.stringify(all)).not.toContain(hidden);
      const [first, ...rest] = await replayAll(ask, source, toSequence(1));
      expect(first?.type).toBe(`reweb.${source}.log.reset`);
      expect(rest).toEqual(all);
    }
  });

  it.each(["{", "null", '{"after":-1}', '{"after":"1; drop"}', '{"after":1.5}'])(
    "refuses the replay request %s",
    async (body) => {
      const reply = JSON.parse(await ask("reweb_replay.ingest", body));
      expect(reply.error.code).toBe("request_invalid");
      expect(schemaErrors("replay.reply", reply)).toEqual([]);
    },
  );

  const again = (message: Message): Message => ({ ...message, id: randomUUID() });
  const junkFor = (message: Message): Message[] => {
    const event = JSON.parse(message.json);
    const far = { ...event, sequence: "9".repeat(20) };
    const bodies = [null, [], { ...event, data: {} }, { ...event, type: 7 }, far].map((body) => JSON.stringify(body));
    return ["", "{not json", ...bodies].map((json) => ({ ...again(message), json }));
  };
  const held: Message[] = [];
  let sent = 0;
  const mishaps: Record<string, (messages: Message[]) => Message[]> = {
    repeats: (messages) => [...messages, ...messages.map(again), ...messages.toReversed().map(again)],
    reordering: (messages) => (held.push(...messages) < 4 ? [] : held.splice(0).reverse()),
    gaps: (messages) => messages.filter(() => sent++ % 3 > 0),
    junk: (messages) => messages.flatMap((message) => [...junkFor(message), message]),
    strays: (messages) =>
      messages.map((message) => ({
        ...message,
        json: JSON.stringify({ type: "other", sequence: JSON.parse(message.json).sequence }),
      })),
  };

  it.each(Object.keys(mishaps))("comes to no harm from %s", async (name) => {
    const site = await reweb.addSite();
    await drained(reweb);
    reweb.tamper = mishaps[name];
    const [kept, gone] = [`https://pages.example/${name}/kept`, `https://pages.example/${name}/gone`];
    const [first, second] = [await site.reweb(kept, { title: "v0" }), await site.reweb(gone, { title: "Gone" })];
    for (const title of ["v1", "v2", "v3"]) await edit(site, first, { title });
    await remove(site, second);
    await drained(reweb);
    await eventually(async () => expect(await feedTitles(site)).toEqual(["v3"]));
    expect([await count(kept), await count(gone)]).toEqual([1, 0]);
  });

  it("catches up in replies of bounded size, and over a compacted stretch", async () => {
    const site = await reweb.addSite();
    await drained(reweb);
    const began = (await logEnd(reweb.sql, "ingest")).last;
    reweb.tamper = () => [];
    reweb.intercept = () => Promise.reject(new Error("cut off"));
    const note = "🎉".repeat(5000);
    const made = await times(64, (n) => site.reweb(`https://pages.example/large/${n}`, { title: `n${n}`, note }));
    for (const each of made.slice(0, 4)) await remove(site, each);
    await eventually(async () => expect(await reweb.sql`select from ingest.outbox`).toHaveLength(0));
    while (await compactLog(reweb.sql, "ingest", 0));
    expect(await reweb.sql`select from ingest.events, ingest.log where base + position > ${began}`).toHaveLength(64);

    const sizes: number[] = [];
    reweb.intercept = async (_subject, send) => {
      const reply = await send();
      sizes.push(Buffer.byteLength(reply));
      return reply;
    };
    await drained(reweb);
    expect(Math.max(...sizes)).toBeGreaterThan(700_000);
    expect(Math.max(...sizes)).toBeLessThan(1024 * 1024);
    const titles = made.slice(4).map(({ title }) => title);
    await eventually(async () => expect((await feedTitles(site)).sort()).toEqual(titles.sort()));
  });

  it("goes back to the stream after all that", () => expectStreaming(reweb));
}

describe("over the in-process bus", () => {
  const reweb = events.useTappedReweb();
  onAnyBus(reweb, (subject, body) => reweb.bus.request(subject, body));

  it("serves the AsyncAPI document", async () => {
    expect(Object.keys((await reweb.get("/api/asyncapi.json")).body.channels)).toEqual(
      expect.arrayContaining(PUBLIC_TYPES),
    );
  });
});

describeWith(events.localNatsNeed, "over NATS", () => {
  const nats = events.useWipeableNats();
  const reweb = events.useTappedReweb(() => ({ NATS_URL: nats.url }));
  let client: NatsConnection;
  beforeAll(async () => {
    client = await dial([new URL(nats.url)], "test", "_INBOX_team");
    return () => client.close();
  });

  it("stores the public events alone in REWEB, with their subjects and headers", async () => {
    const secrets = await causeEveryEvent(reweb);
    const { streams } = await client.jetstreamManager();
    const { config, state } = await streams.info("REWEB");
    expect(config).toMatchObject({ subjects: ["reweb.>"], max_age: 7 * 24 * 3600 * 1e9 });
    const stored = await times(state.last_seq, (index) => streams.getMessage("REWEB", { seq: index + 1 }));
    expect(new Set(stored.map(({ subject }) => subject))).toEqual(new Set(PUBLIC_TYPES));
    for (const message of stored) {
      const event = message.json<RewebEvent>();
      expect(schemaErrors(message.subject, event), message.subject).toEqual([]);
      expect(message.header.get("Content-Type")).toBe("application/cloudevents+json");
      expect(message.header.get("Nats-Msg-Id")).toBe(event.id);
      for (const secret of secrets) expect(message.string()).not.toContain(secret);
    }
  });

  onAnyBus(reweb, async (subject, body) => (await client.request(subject, body, { timeout: 20_000 })).string());

  it("replies only to an inbox, and to a catch-up only at a service's", async () => {
    const refused = [
      ["reweb_replay.identity", "elsewhere.replay"],
      ["reweb_replay.identity", "_INBOX-reweb.other.1"],
      ["reweb_catchup.identity", "elsewhere.catchup"],
      ["reweb_catchup.identity", createInbox("_INBOX_team")],
    ] as const;
    const listeners = refused.map(([, reply]) => client.subscribe(reply));
    for (const [subject, reply] of refused) client.publish(subject, "{}", { reply });
    // Each of these is answered after a query that began later than any for the requests above.
    for (let n = 0; n < 3; n++) {
      expect((await client.request("reweb_replay.identity", "", { timeout: 20_000 })).json()).toHaveProperty("through");
    }
    expect(listeners.map((listener) => listener.getReceived())).toEqual([0, 0, 0, 0]);
  });

  it("streams again after the streams are deleted under it", async () => {
    const { streams } = await client.jetstreamManager();
    await drained(reweb);
    for (const stream of ["REWEB", "REWEB_INTERNAL"]) await streams.delete(stream);
    await expectStreaming(reweb);
    expect((await streams.info("REWEB")).config.name).toBe("REWEB");
  });

  it("loses nothing, and streams again, after NATS comes back with an empty store", async () => {
    const site = await reweb.addSite();
    await site.reweb("https://pages.example/before", { title: "Before" });
    await nats.wipe(() => site.reweb("https://pages.example/during", { title: "During" }));
    await drained(reweb);
    await eventually(async () => expect(await feedTitles(site)).toEqual(["During", "Before"]));
    await expectStreaming(reweb);
  });
});
