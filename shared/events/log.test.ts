import { expect, it } from "vitest";
import { useIdleDatabase } from "../../test/support/sample-rewebs.ts";
import { emit, readLog } from "./log.ts";

const database = useIdleDatabase();

const keysOfSize = (bytes: number) => ({ site_id: "sample", digests: ["a".repeat(bytes)] });

it("reads an event that is larger than a batch, and then the events after it", async () => {
  const { sql } = database;
  const sizes = [10, 900_000, 20];
  for (const [index, size] of sizes.entries()) {
    await sql`
      insert into ingest.events (position, time, type, entity, data)
      values (${index + 1}, now(), 'sample', ${index}, ${JSON.stringify(keysOfSize(size))})`;
  }
  await sql`update ingest.log set numbered = ${sizes.length}`;

  const read: number[] = [];
  for (let position = 0, more = true; more; ) {
    const batch = await readLog(sql, "ingest", { position });
    read.push(...batch.messages.map(({ json }) => JSON.parse(json).data.digests[0].length));
    ({ position, more } = batch);
  }
  expect(read).toEqual(sizes);
});

it("refuses to store an event that would not fit a message", async () => {
  const store = (bytes: number) =>
    emit(database.sql, "identity", "reweb.identity.keys.changed", "keys", keysOfSize(bytes));
  await store(700_000);
  await expect(store(800_001)).rejects.toThrow("event_fits_a_message");
  expect(await database.sql`select from identity.outbox`).toHaveLength(1);
});
