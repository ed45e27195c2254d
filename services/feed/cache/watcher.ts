import { connect, onlyRow } from "../../../shared/database/connect.ts";
import { coalesced } from "../../../shared/service/async/batch.ts";
import { startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { CHANNEL, STAMPING_LOCK, topicsIn } from "../projections/changes.ts";
import { EVERYTHING, type Topic } from "./topics.ts";

/** Listens for the projectors' notifications, and remembers which topics changed. */
export interface Watcher {
  /** A counter that rises with each notification. Take it before reading a feed. */
  version(): number;
  /** Whether one of the topics changed after `version`, or the watcher reconnected and could have missed that. */
  mayHaveChanged(version: number, topics: ArrayLike<Topic>): boolean;
  /** False while the connection is closed or silent, when changes may go unnoticed. */
  isListening(): boolean;
  /** Every change stamped with an earlier second has committed, so only those seconds are safe as Last-Modified. */
  settledSecond(): number;
  /** Tries to advance `settledSecond` to the present. */
  settle(): Promise<void>;
  stop(): Promise<void>;
}

/** Topics share slots by their low bits, which keeps this table's size fixed however many feeds are cached. */
const SLOTS = 2 ** 22;

const HEARTBEAT_MS = 500;
const SILENCE_LIMIT_MS = 1500;

export function watchChanges(databaseUrl: string, log: Log): Watcher {
  const topicVersions = new Uint32Array(SLOTS);
  let version = 0;
  let allChangedVersion = 0;
  let aliveUntil = 0;
  let settledSecond = 0;
  let listeningPid: number | undefined;

  const session = connect(databaseUrl, "feed watcher", {
    max: 1,
    max_lifetime: 0,
    query_timeout: 2,
    cancel_timeout: 1,
    onnotify(_channel: string, payload: string) {
      version++;
      for (const topic of topicsIn(payload)) {
        if (topic === EVERYTHING) allChangedVersion = version;
        else topicVersions[topic & (SLOTS - 1)] = version;
      }
    },
    onclose() {
      listeningPid = undefined;
      aliveUntil = 0;
    },
  });

  // A connection can die without closing, so it counts as alive only while it answers these queries.
  const ping = coalesced(async () => {
    const began = performance.now();
    const { pid, second } = onlyRow(
      await session`
        select pg_backend_pid() as pid, case when pg_try_advisory_xact_lock(${STAMPING_LOCK}) then feed.this_second() end as second`,
    );
    if (pid !== listeningPid) {
      await session`listen ${session(CHANNEL)}`;
      listeningPid = pid;
      allChangedVersion = ++version;
    }
    aliveUntil = began + SILENCE_LIMIT_MS;
    if (second !== null) settledSecond = Number(second);
  });
  const heartbeat = startLoop({ name: "Listening for changes", log, everyMs: HEARTBEAT_MS }, ping);

  return {
    version: () => version,
    mayHaveChanged(since, topics) {
      if (since === version) return false;
      if (since < allChangedVersion) return true;
      for (let index = 0; index < topics.length; index++) {
        if ((topicVersions[(topics[index] as Topic) & (SLOTS - 1)] as number) > since) return true;
      }
      return false;
    },
    isListening: () => performance.now() < aliveUntil,
    settledSecond: () => settledSecond,
    settle: () => ping().catch((err) => log.debug({ err }, "Could not settle Last-Modified")),
    async stop() {
      await Promise.all([heartbeat.stop(), session.end({ timeout: 1 })]);
    },
  };
}
