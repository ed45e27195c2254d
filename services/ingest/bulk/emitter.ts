import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { planByIndex, type Sql, transaction } from "../../../shared/database/connect.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { emitBatch, laneAfter, NETWORK_LANE } from "./pending.ts";
import { lastSequence, markDrainedImports, projectorsReached } from "./progress.ts";

/** With two, one batch is on its way while the projectors apply the other. */
const BATCHES_IN_FLIGHT = 2;
const RECHECK_MS = 25;

/**
 * Emits the events of bulk work, one batch from each lane in turn, and no faster than the projectors apply them.
 * The log therefore stays short, and other members' writes pass between the batches.
 */
export function startEmitter(sql: Sql, log: Log, onCommit: () => void): Loop {
  const batchEnds: number[] = Array(BATCHES_IN_FLIGHT).fill(0);
  const lastSizes = new LRUCache<string, number>({ max: 1000, ttl: 10_000 });
  let lane = NETWORK_LANE;

  async function emitNext(): Promise<"emitted" | "waiting" | "idle"> {
    const next = await laneAfter(sql, lane);
    if (next === undefined) return "idle";
    if (!(await projectorsReached(sql, batchEnds[0] ?? 0))) return "waiting";
    lane = next;
    const size = await transaction(sql, (tx) => planByIndex(tx).then(() => emitBatch(tx, lane, lastSizes.get(lane))));
    // After a batch in which every candidate was locked, the next one looks further.
    lastSizes.set(lane, size || undefined);
    if (size === 0) return "waiting";
    onCommit();
    batchEnds.push(await lastSequence(sql));
    batchEnds.shift();
    return "emitted";
  }

  return startLoop({ name: "Emitting the events of bulk work", log, everyMs: 250 }, async () => {
    const outcome = await emitNext();
    const draining = await markDrainedImports(sql);
    if (outcome === "idle" && !draining) return false;
    if (outcome !== "emitted") await sleep(RECHECK_MS);
    return true;
  });
}
