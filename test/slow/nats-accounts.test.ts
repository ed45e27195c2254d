import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AckPolicy, connect, consumerOpts, createInbox, type NatsConnection } from "nats";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { type NatsServers, startNatsServers } from "../deployment/nats-servers.ts";
import { ROOT, tool } from "../deployment/tools.ts";
import { type Cluster, startCluster } from "../support/cluster.ts";
import { runReweb, spawnReweb } from "../support/command.ts";
import { localNatsNeed } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { type MainJob, runMainJob } from "../support/main-job.ts";
import { describeWith } from "../support/needs.ts";
import { undrained } from "../support/undrained.ts";

const USERS = ["admin", "identity", "ingest", "feed", "stats", "subscriber", "search"];
const CONSUMERS = "feed_from_identity feed_from_ingest feed_from_stats ingest_from_identity stats_from_ingest".split(
  " ",
);

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const passwordOf = (user: string) => `test-${user}-password`;

/** The shipped file, with a second subscriber added as the manual says. */
function configuration(): string {
  const [, entry] = /```conf\n(.+?)```/s.exec(read("docs/deploying.md")) ?? [];
  const accounts = read("infra/nats/accounts.conf").replace(/# One entry per subscriber.\n/, (line) => line + entry);
  return accounts + (hasNewAckSubjects() ? "feature_flags { js_ack_fc_v2: true }" : "");
}

function hasNewAckSubjects(): boolean {
  const [, minor] = /v2\.(\d+)/.exec(execFileSync(tool("nats-server"), ["--version"], { encoding: "utf8" })) ?? [];
  return Number(minor) >= 14;
}

describeWith(localNatsNeed, "the shipped NATS accounts", () => {
  let nats: NatsServers;
  let cluster: Cluster;
  let job: MainJob;
  let made = 0;
  const urlOf = (user: string) => `nats://${user}:${passwordOf(user)}@${nats.address}`;

  beforeAll(async () => {
    const passwords = USERS.map((user) => [`NATS_${user.toUpperCase()}_PASSWORD`, passwordOf(user)]);
    nats = await startNatsServers(configuration(), Object.fromEntries(passwords));
    const env = (service: string) => (service === "gateway" ? undefined : { NATS_URL: urlOf(service) });
    cluster = await startCluster({ natsUrl: urlOf("admin"), replicas: { feed: 1 }, env });
    job = await runMainJob(cluster.url);
  });
  afterAll(async () => {
    await cluster?.stop();
    await nats?.stop();
  });

  async function connectAs(user: string): Promise<NatsConnection> {
    const inboxPrefix = `_INBOX_${user}`;
    const connection = await connect({ servers: nats.address, user, pass: passwordOf(user), inboxPrefix });
    onTestFinished(() => connection.close());
    return connection;
  }

  const reweb = (title: string) => job.first.reweb(`https://pages.example/${made++}`, { title });

  /** Catch-up would hide a stream that does not work, so this asks for acknowledgements. */
  async function expectEventsToUseTheStreams(): Promise<void> {
    await eventually(async () => {
      const consumers = (await nats.stream("REWEB_INTERNAL"))?.consumer_detail ?? [];
      expect(consumers.map(({ name }) => name).sort()).toEqual(CONSUMERS);
    }, 60_000);
    const page = `https://pages.example/${made++}`;
    for (const site of [await cluster.addSite(), await cluster.addSite()]) await site.reweb(page, { title: "Shared" });
    await eventually(async () => {
      const consumers = (await nats.stream("REWEB_INTERNAL"))?.consumer_detail ?? [];
      expect(consumers.filter(({ ack_floor }) => ack_floor.consumer_seq === 0)).toEqual([]);
      expect((await nats.stream("REWEB"))?.state.messages).toBeGreaterThan(0);
    }, 60_000);
    expect(nats.log()).not.toContain("Violation");
  }

  it("carry the main job, also after the store is wiped and after admin restored", async () => {
    await expectEventsToUseTheStreams();
    await nats.wipe();
    await expectEventsToUseTheStreams();
    const env = { DATABASE_URL: cluster.databaseUrl, NATS_URL: urlOf("admin") };
    // JetStream gets 1 s to answer, and the command says to run it again.
    await eventually(
      async () => expect(await runReweb(["admin", "restored"], { env })).toMatchObject({ code: 0 }),
      60_000,
    );
    await eventually(() => reweb("After the restore"));
    await expectEventsToUseTheStreams();
  });

  it("let stats drop superseded lists, and the operator change the streams' size limits", async () => {
    const logged = () => cluster.sql<{ data: string }[]>`select data from stats.events where type like '%trending%'`;
    for (const title of ["Earlier list", "Later list"]) {
      await reweb(title);
      await eventually(async () => expect((await logged()).filter(({ data }) => data.includes(title))).toHaveLength(3));
    }
    await eventually(async () => expect(await logged()).toHaveLength(3), 60_000);

    const inboxPrefix = "_INBOX-reweb.admin";
    const admin = await connect({ servers: nats.address, user: "admin", pass: passwordOf("admin"), inboxPrefix });
    onTestFinished(() => admin.close());
    const { streams } = await admin.jetstreamManager({ checkAPI: false });
    for (const stream of ["REWEB", "REWEB_INTERNAL"]) {
      expect((await streams.info(stream)).config.max_bytes).toBeGreaterThan(0);
      expect((await streams.update(stream, { max_bytes: 2 ** 26 })).config.max_bytes).toBe(2 ** 26);
      const subjects_filter = "*.stats.trending.updated";
      const lists = async () => Object.values((await streams.info(stream, { subjects_filter })).state.subjects ?? {});
      await eventually(async () => expect(await lists()).toEqual([3]), 60_000);
    }
    expect(nats.log()).not.toContain("Violation");
  });

  it("serve the manual's subscriber and reweb events, replayed and live", async () => {
    const [, code = ""] = /```js\n(.+?)```/s.exec(read("docs/events.md")) ?? [];
    const command = [process.execPath, "--input-type=module", "--eval", code];
    const subscribers = [
      spawnReweb([], { command, cwd: ROOT, env: { NATS_URL: urlOf("search") } }),
      spawnReweb(["events", "--replay"], { env: { NATS_URL: urlOf("subscriber") } }),
    ];
    onTestFinished(async () => void (await Promise.all(subscribers.map((each) => each.stop()))));
    async function expectPrinted(text: string) {
      for (const each of subscribers)
        await eventually(() => expect(each.stdout(), each.stderr()).toContain(text), 60_000);
    }
    await expectPrinted("Worth the read");
    await reweb("Live");
    await expectPrinted('"title":"Live"');
    expect(nats.log()).not.toContain("Violation");
  });

  it("let a subscriber make, read, acknowledge and delete durable consumers, pull or push", async () => {
    const connection = await connectAs("subscriber");
    const [jetstream, { consumers }] = [connection.jetstream(), await connection.jetstreamManager()];
    await consumers.add("REWEB", { durable_name: "pulled", ack_policy: AckPolicy.Explicit });
    const pulled = await (await jetstream.consumers.get("REWEB", "pulled")).next();
    const options = consumerOpts().durable("pushed").manualAck().deliverTo(createInbox("_INBOX_subscriber"));
    const pushed = await (await jetstream.subscribe("reweb.>", options))[Symbol.asyncIterator]().next();
    for (const message of [pulled, pushed.value]) {
      expect(message.json()).toMatchObject({ type: message.subject });
      expect(await message.ackAck()).toBe(true);
    }
    for (const name of ["pulled", "pushed"]) expect(await consumers.delete("REWEB", name)).toBe(true);
  });

  it.each([
    ["subscriber", "Publish", "reweb.ingest.item.created"],
    ["subscriber", "Publish", "reweb_internal.identity.keys.changed"],
    ["subscriber", "Publish", "reweb_catchup.identity"],
    ["subscriber", "Publish", "_INBOX_search.forged"],
    ["subscriber", "Publish", "$JS.API.STREAM.PURGE.REWEB"],
    ["subscriber", "Publish", "$JS.API.STREAM.MSG.GET.REWEB_INTERNAL"],
    ["subscriber", "Publish", "$JS.API.CONSUMER.CREATE.REWEB_INTERNAL"],
    ["subscriber", "Publish", "$JS.API.CONSUMER.MSG.NEXT.REWEB_INTERNAL.feed_from_ingest"],
    ["subscriber", "Publish", "$JS.API.CONSUMER.DELETE.REWEB_INTERNAL.feed_from_ingest"],
    ["subscriber", "Publish", "$JS.ACK.REWEB_INTERNAL.feed_from_ingest.1.1.1.1.0"],
    ["subscriber", "Subscription", ">"],
    ["subscriber", "Subscription", "reweb_internal.>"],
    ["subscriber", "Subscription", "reweb_replay.ingest"],
    ["subscriber", "Subscription", "_INBOX-reweb.feed.>"],
    ["subscriber", "Subscription", "_INBOX_search.>"],
    ["feed", "Publish", "reweb_internal.ingest.item.created"],
    ["stats", "Publish", "reweb_catchup.identity"],
    ["stats", "Publish", "$JS.API.CONSUMER.MSG.NEXT.REWEB_INTERNAL.feed_from_ingest"],
    ["ingest", "Publish", "reweb.identity.site.banned"],
    ["ingest", "Publish", "$JS.API.STREAM.PURGE.REWEB_INTERNAL"],
    ["ingest", "Subscription", "_INBOX-reweb.feed.>"],
  ])("refuse %s a %s at %s", async (user, action, subject) => {
    const connection = await connectAs(user);
    if (action === "Publish") connection.publish(subject, "{}");
    else connection.subscribe(subject, { callback() {} });
    await eventually(() => {
      const refusals = nats
        .log()
        .split("\n")
        .filter((line) => line.includes(`${action} Violation`) && new RegExp(`(User "|user:)${user}"`).test(line));
      expect(refusals).toContainEqual(expect.stringContaining(`Subject "${subject}"`));
    });
  });

  it("store and change nothing at a subscriber's reply or deliver subject", async () => {
    await eventually(async () => expect(await undrained(cluster.sql)).toEqual([]), 60_000);
    // These two would publish by themselves.
    for (const service of ["identity", "stats"] as const) await cluster.process(service).stop();
    const connection = await connectAs("subscriber");
    const { consumers, streams } = await connection.jetstreamManager();
    const targets = [
      "reweb.ingest.item.created",
      "reweb_internal.ingest.item.created",
      "reweb_catchup.ingest",
      "$JS.API.STREAM.PURGE.REWEB",
      "$JS.API.STREAM.PURGE.REWEB_INTERNAL",
      "$JS.API.CONSUMER.MSG.NEXT.REWEB_INTERNAL.stats_from_ingest",
      "$JS.API.CONSUMER.DELETE.REWEB_INTERNAL.stats_from_ingest",
    ];
    await consumers.add("REWEB", { durable_name: "source", ack_policy: AckPolicy.Explicit });
    async function contents() {
      const internal = await nats.stream("REWEB_INTERNAL");
      expect(internal?.consumer_detail?.map(({ name }) => name).sort()).toEqual(CONSUMERS);
      return [(await streams.info("REWEB")).state.messages, internal?.state.messages];
    }
    const before = await contents();

    const pushing: string[] = [];
    for (const target of targets) {
      connection.publish("$JS.API.STREAM.INFO.REWEB", "", { reply: target });
      connection.publish("$JS.API.CONSUMER.MSG.NEXT.REWEB.source", "1", { reply: target });
      connection.publish("reweb_replay.ingest", "{}", { reply: target });
      const adding = consumers.add("REWEB", { durable_name: `push${pushing.length}`, deliver_subject: target });
      if (target.startsWith("reweb.")) await expect(adding).rejects.toThrow("cycle");
      else pushing.push((await adding).name);
    }
    // Answers to the same kinds of request, asked later, show that the ones above have been dealt with.
    expect(await (await connection.jetstream().consumers.get("REWEB", "source")).next()).not.toBeNull();
    await connection.request("reweb_replay.ingest", "{}", { timeout: 20_000 });
    for (const name of pushing) expect((await consumers.info("REWEB", name)).delivered.consumer_seq).toBe(0);
    expect(await contents()).toEqual(before);
  });
});
