import { DiscardPolicy } from "nats";
import { expect, it, onTestFinished } from "vitest";
import { localNatsNeed, useWipeableNats } from "../../../test/support/events.ts";
import { describeWith } from "../../../test/support/needs.ts";
import { INTERNAL_STREAM, type Message, PUBLIC_STREAM } from "../bus.ts";
import { dial } from "./connection.ts";
import { publishAll } from "./publish.ts";
import { ensureStreams, manager } from "./streams.ts";

const INBOX = "_INBOX_test";

const events = (count: number): Message[] =>
  Array.from({ length: count }, (_, n) => ({ id: `event-${n}`, type: "reweb.ingest.item.created", json: "{}" }));

describeWith(localNatsNeed, "publishing", () => {
  const nats = useWipeableNats();

  async function scene() {
    const connection = await dial([new URL(nats.url)], "test", INBOX);
    onTestFinished(() => connection.close().then(() => nats.wipe()));
    await ensureStreams(connection, 1);
    const { streams } = await manager(connection);
    return { connection, streams, publish: (count: number) => publishAll(connection, INBOX, events(count)) };
  }

  it("resolves with every event in both streams, and stores a repeated one once", async () => {
    const { streams, publish } = await scene();
    for (const count of [0, 30, 50]) {
      await publish(count);
      for (const stream of [PUBLIC_STREAM, INTERNAL_STREAM]) {
        expect((await streams.info(stream)).state.messages).toBe(count);
      }
    }
  });

  it("fails if one event is refused, or a stream is missing, or nothing answers", async () => {
    const { connection, streams, publish } = await scene();
    await streams.update(PUBLIC_STREAM, { max_msgs: 9, discard: DiscardPolicy.New });
    await expect(publish(10)).rejects.toThrow("refused an event: maximum messages exceeded");
    await streams.delete(PUBLIC_STREAM);
    await expect(publish(1)).rejects.toThrow("No stream takes");
    connection.subscribe("reweb.>");
    await expect(publish(1)).rejects.toThrow("did not answer");
  });
});
