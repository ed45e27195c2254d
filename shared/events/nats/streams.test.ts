import { expect, it, onTestFinished } from "vitest";
import { startNatsServers } from "../../../test/deployment/nats-servers.ts";
import { localNatsNeed } from "../../../test/support/events.ts";
import { describeWith } from "../../../test/support/needs.ts";
import { INTERNAL_STREAM, PUBLIC_STREAM } from "../bus.ts";
import { dial } from "./connection.ts";
import { ensureStreams, manager } from "./streams.ts";

const MIB = 2 ** 20;

describeWith(localNatsNeed, "new streams", () => {
  it.each([
    ["3GB", [1024 * MIB, 1024 * MIB]],
    ["100MB", [64 * MIB, 16 * MIB]],
  ])("get size limits that fit a store of %s", async (size, limits) => {
    const nats = await startNatsServers(`jetstream { max_file_store: ${size} }`, {});
    onTestFinished(nats.stop);
    const connection = await dial([new URL(`nats://${nats.address}`)], "test", "_INBOX_test");
    onTestFinished(() => connection.close());
    await ensureStreams(connection, 1);
    const { streams } = await manager(connection);
    const made = await Promise.all([PUBLIC_STREAM, INTERNAL_STREAM].map((name) => streams.info(name)));
    expect(made.map(({ config }) => config.max_bytes)).toEqual(limits);
  });
});
