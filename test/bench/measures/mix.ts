import assert from "node:assert/strict";
import type { Bench } from "../rig/bench.ts";
import { anyOf, type Contender, type Line, race, rateOf, steadily, wrk } from "../rig/load.ts";
import { metric, type Server } from "../rig/processes.ts";
import { atLeast, countErrors, percentile, report, round, showProgress } from "../rig/report.ts";
import { feedLines, getFeed, postReweb } from "../rig/requests.ts";
import { pageOf, seeded } from "../rig/sample-data.ts";
import type { Member } from "../rig/seed.ts";

const WRITES_PER_SECOND = 50;
const RECENT_PAGES = 1000;

/** The first release polled 616 feeds a second in the worst case, where the usual build made 196. */
const FIRST_RELEASE_RATIO = 3.15;

const lookups = (feed: Server, result: "hit" | "miss") =>
  metric(feed, `reweb_feed_cache_lookups_total{result="${result}"}`);

/** Polls each member's feed once, and returns the conditional requests that would follow. */
async function pollAll(feed: Server, members: Member[]): Promise<Line[]> {
  showProgress("Polling every feed once");
  const waiting = feedLines(members);
  const lines: Line[] = [];
  async function work(): Promise<void> {
    for (let line = waiting.pop(); line; line = waiting.pop()) {
      lines.push({ ...line, header: `If-None-Match: ${(await getFeed(feed.url + line.path)).etag}` });
    }
  }
  await Promise.all(Array.from({ length: 16 }, work));
  return lines;
}

/** Unchanged polls of a replica whose cache holds a tenth of the bodies. */
export async function evicted({ large, fixed, pace }: Bench): Promise<void> {
  const megabytes = Math.ceil((large.members.length * fixed.bytes.length) / 10 / 2 ** 20);
  const feed = await large.run("small-cache", ["serve", "feed"], { REWEB_FEED_CACHE_MB: String(megabytes) });
  await getFeed(feed.url + fixed.path);
  const lines = await pollAll(feed, large.members);
  const before = await lookups(feed, "miss");
  const { ratio, figures } = await race(pace, {
    evicted: rateOf({ name: "304s of feeds that have left the cache", url: feed.url, lines }),
    // As many lines, so that wrk does the same work.
    cached: rateOf({ name: "304s of one cached feed", url: feed.url, lines: lines.map(() => lines.at(-1) as Line) }),
  });
  countErrors("unchanged polls that were rendered", (await lookups(feed, "miss")) - before);
  await feed.stop();
  report(
    "A 304 with a tenth of the bodies cached, beside a cached feed's 304",
    figures("evicted", "cached"),
    atLeast(ratio("evicted", "cached"), 0.7),
  );
}

/** Every feed is polled, four times in five conditionally, while three writes in ten go to pages that others share. */
export async function mix({ large, baseline, pace }: Bench): Promise<void> {
  const { feed, ingest, members, size, sql } = large;
  const random = seeded(4);
  let written = 0;

  async function measure(name: string, sharedPage: () => string, target: number): Promise<void> {
    const lines = (await pollAll(feed, members)).map((line, n) => (n % 5 === 0 ? { path: line.path } : line));
    const write = () =>
      postReweb(ingest.url, anyOf(members), random() < 0.3 ? sharedPage() : `https://mix.example/${written++}`);
    const p99s: number[] = [];

    function polling(url: string, connections: number, onP99 = (_ms: number) => {}): Contender {
      const check = async () =>
        assert.equal((await getFeed(`${url}/feed/${anyOf(members).name}`)).text.split("<item>").length, 51);
      return async (seconds) => {
        const [polls] = await Promise.all([
          wrk({ name, url, lines, connections, check }, 2 * seconds),
          steadily(WRITES_PER_SECOND, (done) => done < WRITES_PER_SECOND * 2 * seconds, write),
        ]);
        onP99(polls.p99Ms);
        return polls.requests / polls.seconds;
      };
    }

    const [hitsBefore, missesBefore] = [await lookups(feed, "hit"), await lookups(feed, "miss")];
    const { ratio, figures } = await race(pace, {
      reweb: polling(feed.url, 32, (ms) => p99s.push(ms)),
      usual: polling(baseline.url, 16),
    });
    const [hits, misses] = [(await lookups(feed, "hit")) - hitsBefore, (await lookups(feed, "miss")) - missesBefore];
    report(
      `Polling during ${WRITES_PER_SECOND} writes a second, ${name}, beside the usual build`,
      `${figures("reweb", "usual")}; p99 ${round(percentile(p99s, 0.5))} ms; ${round((100 * hits) / (hits + misses))}% cache hits`,
      atLeast(ratio("reweb", "usual"), target),
    );
    await large.drained();
  }

  const newestPages = await sql`
    select url from (select id, page_id, url, at from ingest.rewebs order by id desc limit ${3 * RECENT_PAGES}) reweb
    where not exists (select from feed.items where page_id = reweb.page_id and at < reweb.at)
    order by id desc limit ${RECENT_PAGES}`;
  await measure(
    "where shared pages are recent",
    () => newestPages[Math.floor(newestPages.length ** random()) - 1]?.url,
    10,
  );
  const anyPopularPage = () => pageOf(Math.floor(10 * (size.rewebs / 500) ** random())).url;
  await measure("in the worst case", anyPopularPage, FIRST_RELEASE_RATIO);
}
