import { readFileSync } from "node:fs";
import { join } from "node:path";
import { AckPolicy, connect, type NatsConnection } from "nats";
import { expect, it, onTestFinished } from "vitest";
import { startNats } from "../../cli/embedded/nats.ts";
import { startNatsWithAccounts } from "../../cli/embedded/nats-accounts.ts";
import { ensureStreams } from "../../shared/events/nats/streams.ts";
import { ROOT } from "../deployment/tools.ts";
import { clientOf } from "../support/client.ts";
import { runReweb, spawnReweb } from "../support/command.ts";
import { stoppedAfterTest, testFolder } from "../support/embedded.ts";
import { localNatsNeed } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { reservePorts } from "../support/ports.ts";

async function connectTo(url: string): Promise<NatsConnection> {
  const { host, username: user, password: pass } = new URL(url);
  const connection = await connect({ servers: host, user, pass, inboxPrefix: `_INBOX_${user}`, reconnect: false });
  onTestFinished(() => connection.close());
  return connection;
}

describeWith(localNatsNeed, "the private NATS server's subscriber", () => {
  it("runs the documented subscriber at one address, across a restart", async () => {
    const ports = await reservePorts();
    onTestFinished(ports.release);
    const natsPort = String(ports.take());
    const env = { REWEB_DATA_DIR: await testFolder(), PORT: "0", REWEB_NATS_PORT: natsPort };

    async function start() {
      const running = spawnReweb(["start"], { env });
      onTestFinished(async () => void (await running.stop()));
      return { running, url: await running.url() };
    }

    const printed = await runReweb(["admin", "subscriber"], { env });
    expect(printed.stdout, printed.stderr).toMatch(new RegExp(`^nats://subscriber:\\w+@127.0.0.1:${natsPort}\n$`));
    const NATS_URL = printed.stdout.trim();

    const first = await start();
    const key = (await runReweb(["admin", "add-site", "me.example"], { env })).stdout.trim();
    const share = (url: string, title: string) =>
      clientOf(url, key).post("/api/rewebs", { url: `https://pages.example/${title}`, title });
    await share(first.url, "before");

    const [, code = ""] = /```js\n(.+?)```/s.exec(readFileSync(join(ROOT, "docs/events.md"), "utf8")) ?? [];
    const command = [process.execPath, "--input-type=module", "--eval", code];
    const subscriber = spawnReweb([], { command, cwd: ROOT, env: { NATS_URL } });
    onTestFinished(async () => void (await subscriber.stop()));
    const prints = (title: string) =>
      eventually(() => expect(subscriber.stdout(), subscriber.stderr()).toContain(`"title":"${title}"`), 60_000);
    await prints("before");

    expect(await first.running.stop()).toBe(0);
    const second = await start();
    await share(second.url, "after");
    await prints("after");

    const onlyFolder = { env: { REWEB_DATA_DIR: env.REWEB_DATA_DIR } };
    const [again, events] = await Promise.all([
      runReweb(["admin", "subscriber"], onlyFolder),
      runReweb(["events", "--replay", "--no-follow"], onlyFolder),
    ]);
    expect(again).toEqual(printed);
    expect(events.stdout).toContain('"title":"after"');

    const stream = await (await connectTo(NATS_URL)).jetstream().consumers.get("REWEB");
    expect((await stream.next())?.subject).toMatch(/^reweb\./);
  });

  it("keeps the first release's streams, and lets the subscriber read the public one and change neither", async () => {
    const folder = await testFolder();
    const earlier = await stoppedAfterTest(startNats(folder));
    const owner = await connectTo(earlier.url);
    await ensureStreams(owner, 1);
    await (await owner.jetstreamManager()).consumers.add("REWEB", { durable_name: "team", ack_policy: AckPolicy.All });
    await owner.jetstream().publish("reweb.ingest.item.created", "kept");
    await earlier.stop();

    const subscriber = await connectTo((await stoppedAfterTest(startNatsWithAccounts(folder))).subscriberUrl);
    const consumer = await subscriber.jetstream().consumers.get("REWEB", "team");
    expect((await consumer.next())?.string()).toBe("kept");

    const forbidden = ["reweb.ingest.item.created", "reweb_catchup.identity", "$JS.API.STREAM.PURGE.REWEB"];
    for (const subject of [...forbidden, "$JS.API.STREAM.INFO.REWEB_INTERNAL"]) {
      await expect(subscriber.request(subject)).rejects.toThrow(/permissions/i);
    }
    const internal = subscriber.subscribe("reweb_internal.>")[Symbol.asyncIterator]();
    await expect(internal.next()).rejects.toThrow(/permissions/i);
  });

  it.each([
    [{}, "set REWEB_NATS_PORT"],
    [{ NATS_URL: "nats://127.0.0.1:1" }, "uses the server at NATS_URL"],
  ])("says why it has no address to print, with the settings %j", async (settings, advice) => {
    const env = { REWEB_DATA_DIR: await testFolder(), ...settings };
    const result = await runReweb(["admin", "subscriber"], { env });
    expect(result).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(advice) });
  });
});
