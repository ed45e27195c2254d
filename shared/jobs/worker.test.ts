import { randomUUID } from "node:crypto";
import { pino } from "pino";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { eventually } from "../../test/support/eventually.ts";
import { freshDatabase } from "../../test/support/servers.ts";
import { connect, onlyRow, planByIndex, type Sql } from "../database/connect.ts";
import { migrate } from "../database/migrate.ts";
import { findCandidates, finishJob, leaseJobs, markDueJobs } from "./leases.ts";
import {
  dropSiteJobs,
  enqueue,
  enqueueRows,
  JOB_MIGRATIONS,
  type JobKind,
  NO_SITE,
  pauseSiteJobs,
  resumeSiteJobs,
} from "./queue.ts";
import { type JobHandler, startWorker } from "./worker.ts";

const DONE = { status: "done" } as const;
let sql: Sql;

beforeAll(async () => {
  const database = await freshDatabase();
  sql = connect(database.url, "test", { max: 4 });
  await migrate(sql, [{ service: "ingest", migrations: JOB_MIGRATIONS }]);
  return () => sql.end().then(database.drop);
});

function newKind(total = 8): JobKind {
  const concurrency = { total, perSite: 4, perHost: 2 };
  return { service: "ingest", name: randomUUID(), retrySeconds: [0, 0], concurrency };
}

function work<Data>(kind: JobKind, handle: JobHandler<Data>): void {
  onTestFinished(startWorker(sql, pino({ level: "silent" }), kind, handle).stop);
}

/** Starts a worker that does nothing but list the keys that it ran. */
function recordRuns(kind: JobKind): string[] {
  const keys: string[] = [];
  work(kind, async ({ key }) => {
    keys.push(key);
    return DONE;
  });
  return keys;
}

const jobsOf = (kind: JobKind) => sql`select * from ingest.jobs where kind = ${kind.name} order by key`;
const emptied = (kind: JobKind) => eventually(async () => expect(await jobsOf(kind)).toHaveLength(0));
const lease = (kind: JobKind, key: string) => sql.begin((tx) => leaseJobs(tx, kind, [key]));

test("a failing job follows its kind's schedule, and is then dropped", async () => {
  const kind = newKind();
  const failures: number[] = [];
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE });
  work(kind, async (job) => {
    failures.push(job.failures);
    throw new Error("failed");
  });
  await emptied(kind);
  expect(failures).toEqual([0, 1, 2]);
});

test("a long job goes on in steps, each with the data of the last", async () => {
  const kind = newKind();
  const steps: number[] = [];
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE, data: 0, delaySeconds: 0.05 });
  work<number>(kind, async ({ data }) =>
    steps.push(data) < 3 ? { status: "repeat", inSeconds: 0, data: data + 1 } : DONE,
  );
  await emptied(kind);
  expect(steps).toEqual([0, 1, 2]);
});

test("a job that is enqueued while it runs waits for that run, and then runs again", async () => {
  const kind = newKind();
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE, data: "first" });
  const first = onlyRow(await lease(kind, "a"));
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE, data: "second" });
  expect(await lease(kind, "a")).toHaveLength(0);
  await finishJob(sql, kind, first, undefined);
  expect(await lease(kind, "a")).toMatchObject([{ data: "second" }]);
});

test("a lapsed lease passes to another worker, and the first can no longer finish the job", async () => {
  const kind = newKind();
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE });
  const lapsed = onlyRow(await lease(kind, "a"));
  await sql`update ingest.jobs set leased_until = now() where kind = ${kind.name}`;
  const current = onlyRow(await lease(kind, "a"));
  await finishJob(sql, kind, lapsed, undefined);
  expect(await jobsOf(kind)).toMatchObject([{ lease: current.lease }]);
});

test("a lease from before the clock stepped back has lapsed", async () => {
  const kind = newKind();
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE });
  await sql`update ingest.jobs set leased_until = now() + interval '1 hour' where kind = ${kind.name}`;
  work(kind, async () => DONE);
  await emptied(kind);
});

test("a worker renews the lease of a slow job", async () => {
  const kind = newKind(1);
  await enqueue(sql, kind, { key: "a", siteId: NO_SITE });
  work(kind, (_, stopping) => new Promise((resolve) => stopping.addEventListener("abort", () => resolve(DONE))));
  const leased = () => sql`select lease, leased_until from ingest.jobs where kind = ${kind.name} and lease is not null`;
  const before = await eventually(async () => onlyRow(await leased()));
  await eventually(async () => expect(onlyRow(await leased())).not.toEqual(before));
  expect(await leased()).toMatchObject([{ lease: before.lease }]);
});

test("a paused site's jobs wait, and a dropped site's never run", async () => {
  const kind = newKind();
  const sites = { paused: randomUUID(), dropped: randomUUID(), other: randomUUID() };
  await pauseSiteJobs(sql, kind, sites.paused);
  for (const [key, siteId] of Object.entries(sites)) await enqueue(sql, kind, { key, siteId });
  await dropSiteJobs(sql, kind.service, sites.dropped);
  const runs = recordRuns(kind);
  await eventually(async () => expect(await jobsOf(kind)).toMatchObject([{ key: "paused", lease: null }]));
  await resumeSiteJobs(sql, kind, sites.paused);
  await emptied(kind);
  expect(runs).toEqual(["other", "paused"]);
});

test("sites take turns, whoever queued first", async () => {
  const kind = newKind(1);
  for (const site of "abc") {
    const siteId = randomUUID();
    for (const n of [1, 2]) await enqueue(sql, kind, { key: site + n, siteId });
  }
  const runs = recordRuns(kind);
  await emptied(kind);
  expect(runs).toEqual(["a1", "b1", "c1", "a2", "b2", "c2"]);
});

test("every site gets its turn when there are more than one search reads", async () => {
  const kind = newKind(400);
  await enqueueRows(sql, kind, sql`select n, gen_random_uuid(), null, now(), null from generate_series(1, 350) n`);
  const runs = recordRuns(kind);
  await emptied(kind);
  expect(runs).toHaveLength(350);
});

test("finding work reads few rows when one site has 100,000 jobs due, on one host and on many", async () => {
  const kind = newKind();
  await enqueue(sql, newKind(), { key: "the only job that the statistics know", siteId: NO_SITE });
  await sql`analyze ingest.jobs`;
  const backlog = sql`
    select n, ${NO_SITE}::uuid, case when n % 2 = 0 then 'a' else 'b' || n end, now(), null
    from generate_series(1, 100000) n`;
  await enqueueRows(sql, kind, backlog);
  await enqueue(sql, kind, { key: "other", siteId: randomUUID(), host: "a" });
  for (const statistics of ["stale", "fresh"]) {
    if (statistics === "fresh") await sql`analyze ingest.jobs`;
    await sql.begin(async (tx) => {
      const rowsRead = async () =>
        onlyRow(
          await tx`select (seq_tup_read + idx_tup_fetch)::int as n from pg_stat_xact_user_tables where relname = 'jobs'`,
        ).n;
      const before = await rowsRead();
      await planByIndex(tx);
      await markDueJobs(tx, kind);
      const { candidates } = await findCandidates(tx, kind, undefined);
      expect(candidates.map(({ key }) => key)).toContain("other");
      expect(await leaseJobs(tx, kind, [statistics === "fresh" ? "4" : "2"])).toHaveLength(1);
      expect((await rowsRead()) - before, statistics).toBeLessThan(100);
    });
  }
});
