import { setTimeout as sleep } from "node:timers/promises";
import { planByIndex, type Sql, transaction } from "../database/connect.ts";
import { type Loop, startLoop } from "../service/async/loop.ts";
import type { Log } from "../service/log.ts";
import {
  findCandidates,
  finishJob,
  type Job,
  LEASE_SECONDS,
  leaseJobs,
  markDueJobs,
  type NextRun,
  releaseJob,
  renewLeases,
} from "./leases.ts";
import type { JobKind } from "./queue.ts";
import { createPicker } from "./turns.ts";

export type Outcome<Data = unknown> =
  | { status: "done" }
  /** Follows the kind's retry schedule, as a thrown error does, but waits at least as long as a host asked. */
  | { status: "failed"; retryAfterSeconds?: number }
  /** For a recurring job, or the next step of a long one, whose progress `data` can hold. */
  | { status: "repeat"; inSeconds: number; data?: Data };

/** A job may run twice, after a crash or a lapsed lease, so a handler must be safe to repeat. */
export type JobHandler<Data = unknown> = (job: Job<Data>, stopping: AbortSignal) => Promise<Outcome<Data>>;

export const LONGEST_RETRY_AFTER_SECONDS = 24 * 60 * 60;
const RENEW_EVERY_MS = (LEASE_SECONDS * 1000) / 3;

/** Runs the jobs of one kind. Start it in the leader only, so that the kind's limits hold for the whole service. */
export function startWorker<Data>(sql: Sql, log: Log, kind: JobKind, handle: JobHandler<Data>): Loop {
  const running = new Map<Job<Data>, Promise<void>>();
  const stopping = new AbortController();
  const pick = createPicker(kind.concurrency);
  let afterSite: string | undefined;
  let renewedAt = performance.now();

  function claimJobs(): Promise<Job<Data>[]> {
    return transaction(sql, async (tx) => {
      await planByIndex(tx);
      if (running.size > 0 && performance.now() - renewedAt > RENEW_EVERY_MS) {
        await renewLeases(tx, kind, [...running.keys()]);
        renewedAt = performance.now();
      }
      if (running.size >= kind.concurrency.total) return [];
      await markDueJobs(tx, kind);
      const { candidates, lastSite } = await findCandidates(tx, kind, afterSite);
      if (lastSite || afterSite) loop.wake();
      afterSite = lastSite;
      const keys = pick(candidates, [...running.keys()]).map((job) => job.key);
      return keys.length > 0 ? leaseJobs<Data>(tx, kind, keys) : [];
    });
  }

  async function run(job: Job<Data>): Promise<void> {
    const about = { kind: kind.name, key: job.key };
    const outcome = await handle(job, stopping.signal).catch((err): Outcome => {
      if (!stopping.signal.aborted) log.warn({ err, ...about }, "a job failed");
      return { status: "failed" };
    });
    const interrupted = stopping.signal.aborted && outcome.status === "failed";
    try {
      await (interrupted ? releaseJob(sql, kind, job) : finishJob(sql, kind, job, nextRun(kind, job, outcome)));
    } catch (err) {
      log.warn({ err, ...about }, "could not record a job's outcome, so it will run again");
    }
    if (kind.restMs) await sleep(kind.restMs);
    running.delete(job);
    loop.wake();
  }

  const loop = startLoop({ name: `The ${kind.name} queue`, log, everyMs: 500, restMs: 150 }, async () => {
    const jobs = await claimJobs();
    for (const job of jobs) running.set(job, run(job));
    if (jobs.length > 0) loop.wake();
  });

  return {
    wake: loop.wake,
    async stop() {
      await loop.stop();
      stopping.abort();
      await Promise.all(running.values());
    },
  };
}

function nextRun(kind: JobKind, { failures, data }: Job, outcome: Outcome): NextRun | undefined {
  if (outcome.status === "done") return undefined;
  if (outcome.status === "repeat") return { inSeconds: outcome.inSeconds, failures: 0, data: outcome.data ?? data };
  const backoff = kind.retrySeconds[failures] ?? (kind.retryForever ? kind.retrySeconds.at(-1) : undefined);
  if (backoff === undefined) return undefined;
  const asked = Math.min(outcome.retryAfterSeconds ?? 0, LONGEST_RETRY_AFTER_SECONDS);
  return { inSeconds: Math.max(backoff, asked), failures: failures + 1, data };
}
