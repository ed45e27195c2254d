import { setTimeout as sleep } from "node:timers/promises";
import type { RewebEvent, Source } from "../contracts/events.ts";
import { unavailable } from "../contracts/problem.ts";
import type { Sql } from "../database/connect.ts";
import { coalesced } from "../service/async/batch.ts";
import { startLoop } from "../service/async/loop.ts";
import { type Stoppable, stopAll } from "../service/async/stoppable.ts";
import { withTimeout } from "../service/async/timeout.ts";
import type { Log } from "../service/log.ts";
import { eventsProjected, trackLag } from "../service/metrics.ts";
import type { Bus } from "./bus.ts";
import { createCatchUp } from "./catch-up.ts";
import { advance, type Checkpoint, type Prepared, type Projection, prepared, readCheckpoint } from "./checkpoints.ts";
import { BATCH_BYTES, BATCH_EVENTS } from "./log.ts";
import { startReporting } from "./progress.ts";
import { watchForStall } from "./stall.ts";

interface Projector {
  /** Applies everything that the source had committed before this call, or throws a 503. Any replica may call it. */
  catchUp(): Promise<void>;
  /** Keeps the projection current until stopped. Only the leader calls it. */
  follow(): Stoppable;
}

interface ProjectorOptions {
  sql: Sql;
  bus: Bus;
  log: Log;
  onApplied?(): void;
}

const IDLE_CATCH_UP_MS = 1000;
const REQUEST_TIMEOUT_MS = 3000;

export function createProjector(projection: Projection, { sql, bus, log, onApplied }: ProjectorOptions): Projector {
  const { service, source } = projection;
  const fetchBatchAfter = createCatchUp(projection, bus);
  let latest: Checkpoint | undefined;

  async function apply(from: Checkpoint, to: Checkpoint, { events, commit }: Prepared, path: string): Promise<boolean> {
    const startsOver = to.generation !== from.generation;
    const applied = await advance(sql, projection, from, to, async (tx) => {
      if (startsOver) await projection.clear(tx);
      await commit(tx);
      if (!to.rebuilding && (from.rebuilding || startsOver)) await projection.rebuilt?.(tx);
    });
    if (!applied) return false;
    latest = to;
    eventsProjected.inc({ service, source: projection.checkpoint ?? source, path }, events.length);
    onApplied?.();
    return true;
  }

  /** Fetches one batch from the source's log and applies it. Returns true once the projection is current. */
  async function catchUpOnce(): Promise<boolean> {
    const from = await readCheckpoint(sql, projection);
    const batch = await fetchBatchAfter(from.sequence);
    const { events, through: sequence, more } = batch;
    if (sequence < from.sequence) throw new Error(`${source}'s log is behind ${service}. Run: reweb admin restored`);
    if (sequence === from.sequence && !from.rebuilding) return !more;
    const reset = events[0]?.type.endsWith(".log.reset") ?? false;
    const rebuilding = more && (from.rebuilding || reset || from.sequence === 0);
    const to = { sequence, generation: from.generation + Number(reset), rebuilding };
    if (await apply(from, to, batch, "catch_up")) return !more;
    // Another projector moved the checkpoint first, perhaps far enough.
    const now = await readCheckpoint(sql, projection);
    return !more && !now.rebuilding && now.sequence >= sequence;
  }

  const catchUp = coalesced(async () => {
    // The first failure is retried, since a connection or the source may be just coming back.
    let current = await catchUpOnce().catch(() => sleep(300, false));
    while (!current) current = await catchUpOnce();
  });

  /** Applies streamed events while they continue the checkpoint in order. Anything else is left to catch-up. */
  function follow(): Stoppable {
    let streamed: RewebEvent[] = [];
    let streamedBytes = 0;
    let behind = true;
    let lastCheckedAt = Number.NEGATIVE_INFINITY;
    let currentAsOf = Date.now();
    let overflowed = false;

    function onEvent(json: string): void {
      if (streamed.length >= BATCH_EVENTS || streamedBytes >= BATCH_BYTES) overflowed = true;
      const event = overflowed ? undefined : parseEvent(json, source);
      if (event) {
        streamed.push(event);
        streamedBytes += json.length;
      }
      loop.wake();
    }

    async function step(): Promise<boolean> {
      const from = await readCheckpoint(sql, projection);
      latest = from;
      const events = streamed.filter(({ sequence }) => Number(sequence) > from.sequence);
      const inOrder = events.every(({ sequence }, index) => Number(sequence) === from.sequence + 1 + index);
      const missedSome = behind || overflowed || !inOrder || from.rebuilding;
      const last = events.at(-1);
      [streamed, streamedBytes, overflowed] = [[], 0, false];
      if (!missedSome && !last && performance.now() - lastCheckedAt < IDLE_CATCH_UP_MS) return false;

      // If this step fails, a garbled message may be the cause, so the next step reads from the source's log.
      behind = true;
      if (last && !missedSome) {
        await apply(from, { ...from, sequence: Number(last.sequence) }, await prepared(projection, events), "stream");
        currentAsOf = Math.max(currentAsOf, Date.parse(last.time));
      } else {
        const began = Date.now();
        if (!(await catchUpOnce())) return true;
        currentAsOf = began;
      }
      behind = false;
      lastCheckedAt = performance.now();
      return false;
    }

    const name = `Projecting ${source}'s events`;
    // Only ingest has bulk work to pace.
    const reporter = source === "ingest" ? startReporting(projection, bus, log, () => latest) : undefined;
    const stall = watchForStall(projection, log);
    const loop = startLoop({ name, log, everyMs: IDLE_CATCH_UP_MS / 2, restMs: 15 }, async () => {
      const more = await step().catch((error) => {
        latest = undefined;
        throw error;
      });
      stall.noteProgress();
      reporter?.wake();
      return more;
    });
    const tasks = [
      bus.consume(service, source, onEvent),
      loop,
      stall,
      { stop: () => reporter?.stop() },
      { stop: trackLag(() => [[{ service, source }, Math.max(0, Date.now() - currentAsOf) / 1000]]) },
    ];
    return { stop: () => stopAll(tasks) };
  }

  return {
    follow,
    catchUp: () =>
      withTimeout(catchUp(), REQUEST_TIMEOUT_MS, () => new Error("no answer")).catch((err) => {
        log.debug({ err }, `could not catch up with ${source}`);
        throw unavailable(`The ${source} service, which has the answer to this, is out of reach.`);
      }),
  };
}

/** Undefined for anything but an ordinary event of the source. A log.reset is applied only through catch-up. */
function parseEvent(json: string, source: Source): RewebEvent | undefined {
  try {
    const event = JSON.parse(json);
    const isEvent =
      event.source === `/reweb/${source}` && /^\d{20}$/.test(event.sequence) && Date.parse(event.time) > 0;
    return isEvent && !event.type.endsWith(".log.reset") ? event : undefined;
  } catch {
    return undefined;
  }
}
