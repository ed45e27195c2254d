import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { request } from "undici";
import { renderColumns } from "../../../services/feed/projections/items.ts";
import { MAX_FEED_BYTES } from "../../../services/feed/queries.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { Bench } from "../rig/bench.ts";
import { reportBystanders, withBystanders } from "../rig/bystanders.ts";
import { anyOf, shuffled, steadily } from "../rig/load.ts";
import { peakMegabytes, residentMegabytes, until } from "../rig/processes.ts";
import { percentile, report, round, showProgress, under } from "../rig/report.ts";
import { callApi, getFeed } from "../rig/requests.ts";
import type { Member } from "../rig/seed.ts";

const AMPERSANDS = `a${"&".repeat(4999)}`;

/** Feed's memory target, with the default cache. */
const FEED_MB = 250 + 128;

/** The costliest shapes that fuzzing has found, for this parser and for remark. */
const COSTLY_NOTES = [
  AMPERSANDS,
  `${"*a ".repeat(249)}${"\\!".repeat(1700)}${" a*".repeat(249)}`,
  `${"![".repeat(120)}${"é&".repeat(2500)}`,
  `${"www.a.bc ".repeat(490)}${"&a".repeat(2500)}`,
  `${"- www.a.bc\n".repeat(200)}${"&a".repeat(2500)}`,
  `${"<a@b.cd>".repeat(490)}${"é&".repeat(2500)}`,
].map((note) => note.slice(0, LIMITS.note));

async function timeOf(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

const mergedPath = (sites: Member[]) => `/feed/merged?${sites.map(({ name }) => `site=${name}`).join("&")}`;

async function noteCost(): Promise<void> {
  const url = "https://a.example/";
  const reweb = { id: "", site_url: url, guid: url, url, page_id: "", at: "2020-01-01", tags: [] };
  const absent = {
    title: null,
    via: null,
    enclosure: null,
    summary: null,
    page_url: null,
    post_url: null,
    via_url: null,
  };
  const medians: number[] = [];
  for (const note of COSTLY_NOTES) {
    const times: number[] = [];
    while (times.length < 31) times.push(await timeOf(() => renderColumns({ ...reweb, ...absent, note })));
    medians.push(percentile(times, 0.5));
  }
  const worst = Math.max(...medians);
  report("Rendering the costliest known note", `${round(worst)} ms`, under(worst, 10, "ms"));
}

/** The p99 of 40 site feeds a second, while somebody does `act` at a steady rate. */
async function siteFeedsBeside({ large, gateway, pace }: Bench, perSecond: number, act: () => Promise<unknown>) {
  const seconds = 3 * pace.seconds;
  const waits: number[] = [];
  // Each has a limit of its own, so that it misses the cache.
  const askSite = (n: number) => getFeed(`${gateway.url}/feed/${anyOf(large.members).name}?limit=${51 + (n % 50)}`);
  await Promise.all([
    steadily(perSecond, (done) => done < perSecond * seconds, act),
    steadily(
      40,
      (done) => done < 40 * seconds,
      async (n) => waits.push(await timeOf(() => askSite(n))),
    ),
  ]);
  return percentile(waits, 0.99);
}

async function mergedFlood(bench: Bench): Promise<void> {
  const { large, gateway } = bench;
  showProgress("Asking for 40 merged feeds a second");
  const refusals: number[] = [];
  let asked = 0;
  const p99 = await siteFeedsBeside(bench, 40, async () => {
    asked++;
    const began = performance.now();
    const { statusCode, body } = await request(gateway.url + mergedPath(shuffled(large.members).slice(0, 100)));
    await body.dump({ limit: MAX_FEED_BYTES });
    assert.ok([200, 503].includes(statusCode), `a merged feed gave ${statusCode}`);
    if (statusCode === 503) refusals.push(performance.now() - began);
  });
  report(
    "Uncached site feeds, beside 40 different 100-site merged feeds a second",
    `p99 ${round(p99)} ms; ${refusals.length} of ${asked} merged feeds refused, within ${round(Math.max(0, ...refusals))} ms`,
    under(p99, 250, "ms"),
  );
}

/** Each deletion has the digests of its day and its week ranked again. */
async function oldDeletions(bench: Bench): Promise<void> {
  const { large, gateway } = bench;
  showProgress("Deleting rewebs of earlier weeks");
  const rewebs = await large.sql`
    select reweb.id, key from (
      select id, site_id from feed.latest where at < now() - interval '8 days' order by at desc limit 50
    ) reweb join identity.sites using (site_id) join baseline.members using (name)`;
  const p99 = await siteFeedsBeside(bench, 2, () => {
    const { id, key } = rewebs.pop() ?? {};
    return callApi(gateway.url, key, "DELETE", `/api/rewebs/${id}`);
  });
  report(
    "Uncached site feeds, while two old rewebs a second are deleted",
    `p99 ${round(p99)} ms`,
    under(p99, 250, "ms"),
  );
}

async function importOfAmpersands(bench: Bench, { key }: Member): Promise<void> {
  const { large, gateway, quick } = bench;
  const count = quick ? 200 : 3000;
  showProgress(`Importing ${count} notes of ampersands`);
  const items = Array.from({ length: count }, (_, n) => ({
    href: `https://amp.example/${n}`,
    description: "A",
    extended: AMPERSANDS,
  }));
  const call = (method: "GET" | "POST", path: string, body?: Buffer) =>
    callApi<{ id: string; new: number; draining: boolean }>(gateway.url, key, method, `/api/imports${path}`, body);
  async function importing(): Promise<void> {
    const { id } = await call("POST", "", Buffer.from(JSON.stringify(items)));
    assert.equal((await call("POST", `/${id}/publish`)).new, count);
    await until("the import", async () => !(await call("GET", `/${id}`)).draining, 600_000);
  }
  const before = residentMegabytes(large.feed);
  const [peak, seen] = await withBystanders(bench, () => peakMegabytes(large.feed, importing));
  const work = `an import of ${count.toLocaleString("en")} notes of 5,000 ampersands`;
  report(
    `Feed's memory during ${work}, at most`,
    `${round(peak)} MB, from ${round(before)}`,
    under(peak, FEED_MB, "MB"),
  );
  reportBystanders(work, seen);
}

async function mergedAmpersands(bench: Bench, sites: Member[]): Promise<void> {
  const { large, gateway, quick } = bench;
  const pages = quick ? 20 : 200;
  showProgress("Sharing pages with notes of ampersands");
  for (let page = 0; page < pages; page++) {
    const body = Buffer.from(
      JSON.stringify({ url: `https://amp.example/shared/${page}`, title: "A", note: AMPERSANDS }),
    );
    await Promise.all(sites.map(({ key }) => callApi(gateway.url, key, "POST", "/api/rewebs", body)));
    await large.drained();
  }
  const times: number[] = [];
  async function reading(): Promise<void> {
    for (const format of ["rss", "atom", "json"]) {
      const began = performance.now();
      const { bytes } = await getFeed(`${gateway.url}${mergedPath(sites)}&limit=200&format=${format}`);
      times.push(performance.now() - began);
      assert.ok(gunzipSync(bytes).length <= MAX_FEED_BYTES, "a feed is over 4 MiB");
    }
  }
  const [peak, seen] = await withBystanders(bench, () => peakMegabytes(large.feed, reading));
  report(
    `Feed's memory while it merges ${sites.length} sites' ${pages} such notes, at most`,
    `${round(peak)} MB; ${round(Math.max(...times))} ms in the slowest format; others' p99 ${round(percentile(seen.answers, 0.99))} ms`,
    under(peak, FEED_MB, "MB"),
  );
}

/** What one member or visitor can make feed do. */
export async function feedCosts(bench: Bench): Promise<void> {
  const [importer, ...sharers] = bench.large.newcomers.slice(-9) as [Member, ...Member[]];
  await noteCost();
  await mergedFlood(bench);
  await oldDeletions(bench);
  await importOfAmpersands(bench, importer);
  await mergedAmpersands(bench, sharers);
}
