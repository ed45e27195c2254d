import { setTimeout as sleep } from "node:timers/promises";
import { onlyRow } from "../../../shared/database/connect.ts";
import type { Bench } from "../rig/bench.ts";
import { wrk } from "../rig/load.ts";
import type { Server } from "../rig/processes.ts";
import { report, round } from "../rig/report.ts";

/** Counts the feed role's statements while the replicas take turns at serving a cached feed, and while they idle. */
export async function scaling({ large, fixed, pace }: Bench): Promise<void> {
  const { sql } = large;

  async function track(what: "top" | "none"): Promise<void> {
    await sql.unsafe(`alter system set pg_stat_statements.track = '${what}'`);
    await sql`select pg_reload_conf()`;
  }

  async function statements(): Promise<number> {
    const { calls } = onlyRow(
      await sql`
        select coalesce(sum(calls), 0) as calls from pg_stat_statements
        where userid = 'reweb_feed'::regrole and dbid = (select oid from pg_database where datname = current_database())`,
    );
    return Number(calls);
  }

  async function measure(replicas: Server[]): Promise<string> {
    const poll = ({ url }: Server, seconds: number) =>
      wrk({ name: `${replicas.length} replicas`, url, lines: [{ path: fixed.path }] }, seconds);
    for (const replica of replicas) await poll(replica, 1);
    const atStart = await statements();
    await sleep(3000);
    const afterIdling = await statements();
    let requests = 0;
    for (const replica of replicas) requests += (await poll(replica, (pace.rounds * 3) / replicas.length)).requests;
    const underLoad = (await statements()) - afterIdling;
    const perSecond = `${round(underLoad / (pace.rounds * 3))} a second under load and ${round((afterIdling - atStart) / 3)} when idle`;
    return `${round((1000 * underLoad) / requests)} per thousand requests: ${perSecond}`;
  }

  await sql`create extension if not exists pg_stat_statements`;
  await track("top");
  report("Feed's SQL statements while one replica serves from its cache", await measure([large.feed]));
  const more = await Promise.all(["second", "third"].map((name) => large.run(name, ["serve", "feed"])));
  report("The same with three replicas", await measure([large.feed, ...more]));
  await Promise.all(more.map((replica) => replica.stop()));
  await track("none");
}
