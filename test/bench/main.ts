import { cpus, totalmem } from "node:os";
import { Command, Option } from "commander";
import { openDataFolder } from "../../cli/embedded/data-folder.ts";
import { startPostgres } from "../../cli/embedded/postgres.ts";
import { findProgram } from "../../cli/embedded/programs.ts";
import { DATA_SERVICES } from "../../shared/service/names.ts";
import { cached } from "./measures/cached.ts";
import { counts } from "./measures/counts.ts";
import { feedCosts } from "./measures/feed-costs.ts";
import { followers, following } from "./measures/following.ts";
import { freshness } from "./measures/freshness.ts";
import { imports } from "./measures/imports.ts";
import { evicted, mix } from "./measures/mix.ts";
import { quotas } from "./measures/quotas.ts";
import { rekeying } from "./measures/rekeying.ts";
import { scaling } from "./measures/scaling.ts";
import { ownSearch, search } from "./measures/search.ts";
import { shaarli } from "./measures/shaarli.ts";
import { uncached } from "./measures/uncached.ts";
import { memory, rebuild, storage } from "./measures/upkeep.ts";
import { popular, writes } from "./measures/writes.ts";
import { startBaseline } from "./rig/peers.ts";
import { FOLDER } from "./rig/processes.ts";
import { summarise } from "./rig/report.ts";
import { getFeed } from "./rig/requests.ts";
import { startNetwork } from "./rig/seed.ts";

// Those that only read come first, while the networks are as they were seeded.
const MEASURES = {
  storage,
  cached,
  shaarli,
  scaling,
  uncached,
  search,
  counts,
  following,
  rebuild,
  evicted,
  mix,
  freshness,
  ownSearch,
  popular,
  followers,
  writes,
  quotas,
  imports,
  feedCosts,
  rekeying,
  memory,
};

const FULL = {
  large: { name: "large", sites: 10_000, rewebs: 1_000_000, newcomers: 2000 },
  small: { name: "small", sites: 1000, rewebs: 100_000, newcomers: 0 },
  pace: { seconds: 3, rounds: 3, warmUp: true },
};

const QUICK = {
  large: { name: "quick", sites: 100, rewebs: 6000, newcomers: 50 },
  small: { name: "tiny", sites: 20, rewebs: 1200, newcomers: 0 },
  pace: { seconds: 1, rounds: 1, warmUp: false },
};

const options = new Command("npm run bench --")
  .description("Measures reweb beside its limits. It fails on an error, a wrong answer or a missed target.")
  .option("--quick", "a small version, which fails on errors alone")
  .addOption(new Option("--only <measures...>", "run just these").choices(Object.keys(MEASURES)))
  .parse()
  .opts<{ quick?: boolean; only?: string[] }>();

const missing = ["wrk", "nats-server"].filter((program) => !findProgram(program));
if (missing.length > 0) {
  console.error(`The benchmark needs ${missing.join(" and ")}. On Debian: apt-get install ${missing.join(" ")}`);
  process.exit(2);
}

const plan = options.quick ? QUICK : FULL;
const undo: (() => unknown)[] = [];

async function started<T extends { stop(): unknown }>(starting: Promise<T>): Promise<T> {
  const running = await starting;
  undo.unshift(running.stop);
  return running;
}

async function cleanUp(): Promise<void> {
  for (const step of undo.splice(0)) await step();
}

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => cleanUp().finally(() => process.exit(130)));

try {
  undo.push((await openDataFolder(FOLDER)).release);
  const settings = {
    shared_buffers: `${Math.floor(totalmem() / 4 / 2 ** 20)}MB`,
    max_wal_size: "8GB",
    max_connections: "300",
    shared_preload_libraries: "pg_stat_statements",
  };
  const postgres = await started(startPostgres(FOLDER, { settings }));
  const small = await started(startNetwork(postgres.url, plan.small));
  const large = await started(startNetwork(postgres.url, plan.large));
  await large.sql`alter system set pg_stat_statements.track = 'none'`;
  await large.sql`select pg_reload_conf()`;
  await large.sql`create extension pg_prewarm`;
  await small.sql`create extension pg_prewarm`;
  for (const { sql } of [large, small])
    await sql`select pg_prewarm(oid) from pg_class where relkind in ('r', 'i') and relname not like 'events%'`;

  const upstreams = DATA_SERVICES.map((service) => [`REWEB_${service.toUpperCase()}_URL`, large[service].url]);
  const gateway = await started(large.run("gateway", ["serve", "gateway"], Object.fromEntries(upstreams)));
  const path = `/feed/${large.members[0]?.name}`;
  const fixed = { path, ...(await getFeed(large.feed.url + path)) };
  const baseline = await started(startBaseline(large.databaseUrl, fixed.bytes));

  const bench = {
    large,
    small,
    gateway,
    baseline,
    fixed,
    pace: plan.pace,
    quick: !!options.quick,
  };
  for (const [name, measure] of Object.entries(MEASURES))
    if (options.only?.includes(name) ?? true) await measure(bench);

  const { errors, missed } = summarise();
  const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(`${machine}; Node ${process.version}; ${postgres.description}`);
  process.exitCode = errors > 0 || (missed > 0 && !options.quick) ? 1 : 0;
} finally {
  await cleanUp();
}
process.exit();
