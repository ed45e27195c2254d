import { readFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { FOLLOWERS, missingRights } from "../../shared/events/nats/rights.ts";
import { type NatsServers, startNatsServers } from "../deployment/nats-servers.ts";
import { ROOT } from "../deployment/tools.ts";
import { runReweb } from "../support/command.ts";
import { testFolder } from "../support/embedded.ts";
import { localNatsNeed } from "../support/events.ts";
import { describeWith } from "../support/needs.ts";
import { reservePorts } from "../support/ports.ts";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

/** One user for each of these is denied that alone. Those that make something come before it exists. */
const DENIED = [
  ["publish", "$JS.API.STREAM.CREATE.REWEB"],
  ["publish", "$JS.API.CONSUMER.CREATE.REWEB_INTERNAL.stats_from_ingest.reweb_internal.ingest.>"],
  ["publish", "$JS.API.CONSUMER.MSG.NEXT.REWEB_INTERNAL.feed_from_ingest"],
  ["publish", "$JS.ACK.REWEB_INTERNAL.>"],
  ["publish", "reweb.ingest.item.created"],
  ["publish", "reweb_internal.identity.site.verified"],
  ["publish", "reweb_catchup.ingest"],
  ["publish", "_INBOX-reweb.start.>"],
  ["subscribe", "_INBOX-reweb.start.>"],
  ["subscribe", "reweb_catchup.identity"],
  ["subscribe", "reweb_replay.stats"],
] as const;

function configuration(): string {
  const [, documented] = /```conf\n(.+?)```/s.exec(read("docs/settings.md")) ?? [];
  const users = [
    `{user: everything, password: secret}`,
    `{user: documented, password: secret, ${documented}}`,
    ...DENIED.map(
      ([verb, subject], n) => `{user: u${n}, password: secret, permissions: {${verb}: {deny: "${subject}"}}}`,
    ),
  ];
  return `authorization: {users: [\n${users.join("\n")}\n]}`;
}

describeWith(localNatsNeed, "the rights of reweb start's NATS user", () => {
  let nats: NatsServers;
  const urlOf = (user: string) => `nats://${user}:secret@${nats.address}`;
  const missingFor = (user: string) => missingRights([new URL(urlOf(user))], "start", 1);

  beforeAll(async () => {
    nats = await startNatsServers(configuration(), {});
  });
  afterAll(() => nats?.stop());

  it.each(DENIED.map(([verb, subject], n) => [`${verb} to ${subject}`, `u${n}`]))(
    "finds no right to %s",
    async (right, user) => {
      expect(await missingFor(user)).toEqual([right]);
    },
  );

  it("passes the documented rights, and stores and delivers no event to find that out", async () => {
    const listener = await connect({ servers: nats.address, user: "everything", pass: "secret" });
    onTestFinished(() => listener.close());
    const heard = ["reweb.>", "reweb_internal.>"].map((subject) => listener.subscribe(subject));
    await listener.flush();

    expect([await missingFor("documented"), await missingFor("everything")]).toEqual([[], []]);
    await listener.flush();
    expect(heard.map((subscription) => subscription.getReceived())).toEqual([0, 0]);
    for (const name of ["REWEB", "REWEB_INTERNAL"]) expect((await nats.stream(name))?.state.messages).toBe(0);
  });

  it("tells a refused password from a server that is down", async () => {
    expect(await missingFor("stranger")).toEqual([expect.stringContaining("password")]);

    const ports = await reservePorts();
    onTestFinished(ports.release);
    expect(await missingRights([new URL(`nats://127.0.0.1:${ports.take()}`)], "start", 1)).toEqual([]);
  });

  it("stops reweb start, which names the right and not the password", async () => {
    const env = { NATS_URL: urlOf("u6"), REWEB_DATA_DIR: await testFolder(), PORT: "0" };
    const { code, stderr } = await runReweb(["start"], { env });
    expect([code, stderr]).toEqual([2, expect.stringContaining("publish to reweb_catchup.ingest")]);
    expect(stderr).not.toContain("secret");
  });
});

it("checks every consumer that the shipped accounts allow", () => {
  const allowed = new Set(read("infra/nats/accounts.conf").match(/[a-z]+_from_[a-z]+/g));
  expect(new Set(FOLLOWERS.map((pair) => pair.join("_from_")))).toEqual(allowed);
});
