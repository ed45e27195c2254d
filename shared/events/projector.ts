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
import { BATCH_EVENTS } from "./log.ts";

interface Projector {
  /** Applies everything that the source had committed before this call, or throws a 503. Any replica may. */
  catchUp(): Promise<void>;
  /** Keeps the projection current, until stopped. One replica does. */
  follow(): Stoppable;
}

interface ProjectorOptions {
  sql: Sql;
  bus: Bus;
  log: Log;
  onApplied?(): void;
}

const IDLE_CATCH_UP_MS = 1000;
const REQUEST_PATIENCE_MS = 3000;

/** Past this, streamed events are dropped and come by catch-up, at the projector's own pace. */
const MOST_BUFFERED_BYTES = 8_000_000;

export function createProjector(projection: Projection, { sql, bus, log, onApplied }: ProjectorOptions): Projector {
  const { service, source } = projection;
  const batchAfter = createCatchUp(projection, bus);

  async function apply(from: Checkpoint, to: Checkpoint, { events, commit }: Prepared, path: string): Promise<boolean> {
    const applied = await advance(sql, projection, from, to, async (tx) => {
      if (to.generation !== from.generation) await projection.clear(tx);
      await commit(tx);
      if (!to.rebuilding && (from.rebuilding || to.generation !== from.generation)) await projection.rebuilt?.(tx);
    });
    if (applied) eventsProjected.inc({ service, source, path }, events.length);
    if (applied) onApplied?.();
    return applied;
  }

  /** Applies one reply's worth. True once the projection is current. */
  async function catchUpOnce(): Promise<boolean> {
    const from = await readCheckpoint(sql, projection);
    const batch = await batchAfter(from.sequence);
    const { events, through: sequence, more } = batch;
    if (sequence < from.sequence) throw new Error(`${source}'s log is behind ${service}. Run: reweb admin restored`);
    if (sequence === from.sequence && !from.rebuilding) return !more;
    const reset = events[0]?.type.endsWith(".log.reset") ?? false;
    const rebuilding = more && (from.rebuilding || reset || from.sequence === 0);
    const to = { sequence, generation: from.generation + Number(reset), rebuilding };
    if (await apply(from, to, batch, "catch_up")) return !more;
    const now = await readCheckpoint(sql, projection);
    return !more && !now.rebuilding && now.sequence >= sequence;
  }

  const catchUp = coalesced(async () => {
    // One more try covers a connection or a responder that is just coming back.
    let current = await catchUpOnce().catch(() => sleep(300, false));
    while (!current) current = await catchUpOnce();
  });

  function follow(): Stoppable {
    const streamed = new Map<number, { event: RewebEvent; bytes: number }>();
    let bufferedBytes = 0;
    let askedAt = Number.NEGATIVE_INFINITY;
    let currentAt = Date.now();
    let behind = true;

    function onEvent(json: string): void {
      const event = bufferedBytes < MOST_BUFFERED_BYTES ? parseEvent(json, source) : undefined;
      if (!event || streamed.has(Number(event.sequence))) return;
      streamed.set(Number(event.sequence), { event, bytes: json.length });
      bufferedBytes += json.length;
      loop.wake();
    }

    function forget(sequence: number): void {
      bufferedBytes -= streamed.get(sequence)?.bytes ?? 0;
      streamed.delete(sequence);
    }

    /** Forgets streamed events up to `sequence`, and returns those that follow it without a gap. */
    function following(sequence: number): RewebEvent[] {
      for (const earlier of streamed.keys()) if (earlier <= sequence) forget(earlier);
      const events: RewebEvent[] = [];
      for (let next = streamed.get(sequence + 1); next && events.length < BATCH_EVENTS; ) {
        events.push(next.event);
        next = streamed.get(sequence + 1 + events.length);
      }
      return events;
    }

    async function step(): Promise<boolean> {
      const from = await readCheckpoint(sql, projection);
      const events = following(from.sequence);
      if (events.length > 0 && !from.rebuilding) {
        const sequence = from.sequence + events.length;
        try {
          await apply(from, { ...from, sequence }, await prepared(projection, events), "stream");
        } catch (error) {
          // The message may be at fault and not the event, so these come again from the source's record.
          for (const event of events) forget(Number(event.sequence));
          behind = true;
          throw error;
        }
        askedAt = performance.now();
        currentAt = Math.max(currentAt, Date.parse(events.at(-1)?.time ?? ""));
        if (following(sequence).length === 0 && streamed.size > 0) loop.wake();
        return events.length === BATCH_EVENTS;
      }
      const pastGap = [...streamed.keys()];
      const due = behind || from.rebuilding || performance.now() - askedAt >= IDLE_CATCH_UP_MS;
      if (pastGap.length === 0 && !due) return false;
      const began = Date.now();
      behind = !(await catchUpOnce());
      askedAt = performance.now();
      if (behind) return true;
      currentAt = began;
      // Any of these that the source did not have is from before a restore.
      for (const sequence of pastGap) forget(sequence);
      return false;
    }

    const loop = startLoop(
      { name: `Projecting ${source}'s events`, log, everyMs: IDLE_CATCH_UP_MS / 2, restMs: 15 },
      step,
    );
    const jobs = [
      bus.consume(service, source, onEvent),
      loop,
      { stop: trackLag(() => [[{ service, source }, Math.max(0, Date.now() - currentAt) / 1000]]) },
    ];
    return { stop: () => stopAll(jobs) };
  }

  return {
    follow,
    catchUp: () =>
      withTimeout(catchUp(), REQUEST_PATIENCE_MS, () => new Error("no answer")).catch((err) => {
        log.debug({ err }, `could not catch up with ${source}`);
        throw unavailable(`The ${source} service, which has the answer to this, is out of reach.`);
      }),
  };
}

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
