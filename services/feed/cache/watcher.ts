import { connect, onlyRow } from "../../../shared/database/connect.ts";
import { coalesced } from "../../../shared/service/async/batch.ts";
import { startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { CHANNEL, STAMPING_LOCK, topicsIn } from "../projections/changes.ts";
import { EVERYTHING, type Topic } from "./topics.ts";

/** What this replica has heard of changes, from the database that it reads. */
export interface Watcher {
  /** A count of what has been heard. Take it before reading. */
  now(): number;
  changedSince(moment: number, topics: ArrayLike<Topic>): boolean;
  /** False if a change since `moment` may have gone unheard. */
  heardAllSince(moment: number): boolean;
  /** Every change that will ever be stamped with a second before this one has committed. */
  settledSecond(): number;
  /** Tries to bring `settledSecond` up to the present. */
  settle(): Promise<void>;
  stop(): Promise<void>;
}

/** Topics share slots by their low bits, which keeps this table's size fixed however many feeds are cached. */
const SLOTS = 2 ** 22;

const HEARTBEAT_MS = 500;
const TRUST_MS = 1500;

export function watchChanges(databaseUrl: string, log: Log): Watcher {
  const changedAt = new Uint32Array(SLOTS);
  let now = 0;
  let deafUntil = 0;
  let trustedUntil = 0;
  let settledSecond = 0;
  let listeningAs: number | undefined;

  const session = connect(databaseUrl, "feed watcher", {
    max: 1,
    max_lifetime: 0,
    query_timeout: 2,
    cancel_timeout: 1,
    onnotify(_channel: string, payload: string) {
      now++;
      for (const topic of topicsIn(payload)) {
        if (topic === EVERYTHING) deafUntil = now;
        else changedAt[topic & (SLOTS - 1)] = now;
      }
    },
    onclose() {
      listeningAs = undefined;
      trustedUntil = 0;
    },
  });

  // A connection can die in silence, so it is trusted only for as long as it keeps answering.
  const beat = coalesced(async () => {
    const began = performance.now();
    const { pid, second } = onlyRow(
      await session`
        select pg_backend_pid() as pid, case when pg_try_advisory_xact_lock(${STAMPING_LOCK}) then feed.this_second() end as second`,
    );
    if (pid !== listeningAs) {
      await session`listen ${session(CHANNEL)}`;
      listeningAs = pid;
      deafUntil = ++now;
    }
    trustedUntil = began + TRUST_MS;
    if (second !== null) settledSecond = Number(second);
  });
  const heartbeat = startLoop({ name: "Listening for changes", log, everyMs: HEARTBEAT_MS }, beat);

  return {
    now: () => now,
    changedSince(moment, topics) {
      if (moment === now) return false;
      for (let index = 0; index < topics.length; index++) {
        if ((changedAt[(topics[index] as Topic) & (SLOTS - 1)] as number) > moment) return true;
      }
      return false;
    },
    heardAllSince: (moment) => moment >= deafUntil && performance.now() < trustedUntil,
    settledSecond: () => settledSecond,
    settle: () => beat().catch(() => {}),
    async stop() {
      await Promise.all([heartbeat.stop(), session.end({ timeout: 1 })]);
    },
  };
}
