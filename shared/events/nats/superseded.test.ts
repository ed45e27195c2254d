import { expect, it, onTestFinished } from "vitest";
import { localNatsNeed, useWipeableNats } from "../../../test/support/events.ts";
import { describeWith } from "../../../test/support/needs.ts";
import { INTERNAL_STREAM, type Message, PUBLIC_STREAM } from "../bus.ts";
import { dial } from "./connection.ts";
import { publishAll } from "./publish.ts";
import { ensureStreams, manager } from "./streams.ts";
import { dropSuperseded } from "./superseded.ts";

const INBOX = "_INBOX_test";
const TYPE = "reweb.stats.trending.updated";
const STREAMS = [PUBLIC_STREAM, INTERNAL_STREAM];

const list = (name: string): Message => ({ id: name, type: TYPE, json: name });
const ITEM: Message = { id: "item", type: "reweb.ingest.item.created", json: "item" };

describeWith(localNatsNeed, "superseded events", () => {
  const nats = useWipeableNats();

  async function scene() {
    const connection = await dial([new URL(nats.url)], "test", INBOX);
    onTestFinished(() => connection.close().then(() => nats.wipe()));
    await ensureStreams(connection, 1);
    const { streams } = await manager(connection);
    async function expectStored(...wanted: string[]): Promise<void> {
      for (const stream of STREAMS) {
        const { last_seq } = (await streams.info(stream)).state;
        const reading = Array.from({ length: last_seq }, (_, n) => streams.getMessage(stream, { seq: n + 1 }));
        const found = (await Promise.allSettled(reading)).filter((read) => read.status === "fulfilled");
        expect(found.map(({ value }) => value.string())).toEqual(wanted);
      }
    }
    return {
      expectStored,
      publish: (...messages: Message[]) => publishAll(connection, INBOX, messages),
      keepOnly: (...names: string[]) => dropSuperseded(connection, INBOX, TYPE, names.map(list)),
    };
  }

  it("leave both streams, while other events stay and none is repeated", async () => {
    const { publish, keepOnly, expectStored } = await scene();
    await publish(list("day1"), ITEM, list("week1"), list("day2"), list("week2"));
    await keepOnly("day2", "week2");
    await expectStored("item", "day2", "week2");
  });

  it("leave from behind a current event, once that is too old to count as a duplicate", async () => {
    const { publish, keepOnly, expectStored } = await scene();
    await publish({ ...list("week1"), id: "forgotten" }, list("day1"), list("day2"));
    await keepOnly("week1", "day2");
    await expectStored("day2", "week1");
  });

  it("take no current event with them when that is the stream's first", async () => {
    const { publish, keepOnly, expectStored } = await scene();
    await publish(list("week1"), list("day1"), list("day2"));
    await keepOnly("week1", "day2");
    await expectStored("week1", "day1", "day2");
  });
});
