import { setTimeout as sleep } from "node:timers/promises";
import { replayRequest, type Source, toSequence } from "../contracts/events.ts";
import { onlyRow, type Sql } from "../database/connect.ts";
import { batched } from "../service/async/batch.ts";
import { type Loop, startLoop } from "../service/async/loop.ts";
import { createShare } from "../service/async/share.ts";
import { type Stoppable, stopAll } from "../service/async/stoppable.ts";
import type { Log } from "../service/log.ts";
import { trackBacklog } from "../service/metrics.ts";
import { type Bus, catchUpSubject, replaySubject } from "./bus.ts";
import { BATCH_EVENTS, compactLog, readLog } from "./log.ts";
import { type Progress, parseProgress } from "./progress.ts";

interface SourceOptions {
  source: Source;
  sql: Sql;
  bus: Bus;
  log: Log;
  onProgress?(progress: Progress): Promise<void>;
}

/** Deleted text must be gone within 7 days. The spare day allows for an outage. */
const KEEP_SUPERSEDED_SECONDS = 6 * 24 * 60 * 60;

const REPLAY_WAIT_MS = 3000;

/** Relays a service's event log to the bus, and answers catch-up and replay from it. Wake it after a commit. */
export function startSource(options: SourceOptions): Loop {
  const { source, sql, bus, log } = options;
  const relay = startLoop({ name: "The relay", log, everyMs: 250, restMs: 15 }, () => relayBatch(options));
  // A reply's `more` counts only events committed before its request. Otherwise steady writes would never let it end.
  const numberEvents = batched(Number.POSITIVE_INFINITY, async (requests: string[]) => {
    const { left_some } = onlyRow(await sql`select ${sql(source)}.number_events(${BATCH_EVENTS}) as left_some`);
    return requests.map((): boolean => left_some);
  });

  async function answer(request: string, currentPublic: boolean): Promise<string> {
    const after = parseAfter(request);
    if (after === undefined) return failure("request_invalid", 'Send JSON like {"after": "00000000000000000042"}.');
    try {
      const leftSome = await numberEvents(request);
      const { messages, through, more } = await readLog(sql, source, { sequence: after }, currentPublic);
      return `{"events":[${messages.map(({ json }) => json).join()}],"through":"${toSequence(through)}","more":${more || leftSome}}`;
    } catch {
      return failure("unavailable", `${source} cannot read its event log. Try again in a moment.`);
    }
  }

  async function answerProjector(request: string): Promise<string> {
    const progress = parseProgress(request);
    if (!progress) return answer(request, false);
    await options.onProgress?.(progress);
    return "{}";
  }

  // Replays are read one at a time, which leaves the other connections to the relay and to catch-up.
  const replayShare = createShare(1, "Too many replays are under way.", { maxWaitMs: REPLAY_WAIT_MS });
  const answerSubscriber = (request: string) =>
    replayShare("subscribers", () => answer(request, true)).catch(({ message }) => failure("unavailable", message));

  const tasks = [
    relay,
    bus.serve(catchUpSubject(source), answerProjector),
    bus.serve(replaySubject(source), answerSubscriber),
    { stop: trackBacklog(async () => [[{ service: source }, await backlog(sql, source)]]) },
  ];
  return { wake: relay.wake, stop: () => stopAll(tasks) };
}

export function startCompaction({ source, sql, log }: SourceOptions, ageSeconds = KEEP_SUPERSEDED_SECONDS): Stoppable {
  return startLoop({ name: "Log compaction", log, everyMs: 60_000 }, () => compactLog(sql, source, ageSeconds));
}

/** Numbers commit before their events are published, so no crash can give one number to two events. */
async function relayBatch({ source, sql, bus }: SourceOptions): Promise<boolean> {
  const turn = onlyRow(await sql`select * from ${sql(source)}.take_relay_turn(${BATCH_EVENTS})`);
  if (turn.after === null) {
    if (turn.waiting) await sleep(25);
    return turn.waiting;
  }
  let published = Number(turn.after);
  try {
    const { messages, position } = await readLog(sql, source, { position: published });
    await bus.publish(messages);
    const backlogged = position - published >= BATCH_EVENTS / 2;
    published = position;
    return backlogged;
  } finally {
    // If a crash loses this update, messages only repeat, so the commit need not wait for the disk.
    await sql`
      update ${sql(source)}.log set published = greatest(published, ${published}), relay_busy_until = default
      where set_config('synchronous_commit', 'off', true) is not null`;
  }
}

function parseAfter(request: string): number | undefined {
  try {
    return Math.min(Number(replayRequest.parse(JSON.parse(request || "{}")).after ?? 0), Number.MAX_SAFE_INTEGER);
  } catch {
    return undefined;
  }
}

function failure(code: string, detail: string): string {
  return JSON.stringify({ error: { code, detail } });
}

async function backlog(sql: Sql, source: Source): Promise<number> {
  const { waiting } = onlyRow(
    await sql`select numbered - published + (select count(*) from ${sql(source)}.outbox) as waiting from ${sql(source)}.log`,
  );
  return Number(waiting);
}
