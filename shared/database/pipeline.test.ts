import { expect, it, onTestFinished, vi } from "vitest";
import { freshDatabase } from "../../test/support/servers.ts";
import { connect, onlyRow, type Sql } from "./connect.ts";
import { createPipeline } from "./pipeline.ts";

async function scene() {
  const database = await freshDatabase();
  const [connection, pool] = [connect(database.url, "one", { max: 1 }), connect(database.url, "pool", { max: 3 })];
  onTestFinished(() => Promise.all([connection.end(), pool.end()]).then(database.drop));
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  return { pipeline: createPipeline(connection, pool), pool };
}

const whoAnswers = async (sql: Sql) => onlyRow(await sql`select current_setting('application_name') as name`).name;

it("sends statements on its one connection, and one that fails spoils no other", async () => {
  const { pipeline } = await scene();
  const before = pipeline(whoAnswers);
  const failing = expect(pipeline((sql) => sql`select 1 / 0`)).rejects.toThrow("division by zero");
  expect(await Promise.all([before, pipeline(whoAnswers)])).toEqual(["reweb one", "reweb one"]);
  await failing;
  vi.advanceTimersByTime(100);
  expect(await pipeline(whoAnswers)).toBe("reweb one");
});

it("uses the pool for as long as that connection is held up", async () => {
  const { pipeline, pool } = await scene();
  const holder = await pool.reserve();
  await holder`select pg_advisory_lock(1)`;
  const heldUp = pipeline((sql) => sql`select pg_advisory_xact_lock(1)`);
  vi.advanceTimersByTime(100);
  expect(await pipeline(whoAnswers)).toBe("reweb pool");
  await holder`select pg_advisory_unlock(1)`;
  holder.release();
  await heldUp;
  expect(await pipeline(whoAnswers)).toBe("reweb one");
});
