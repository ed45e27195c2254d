import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { request } from "undici";
import { KEY_VERSION } from "../../../shared/links/versions.ts";
import type { Bench } from "../rig/bench.ts";
import { anyOf, race, rateOf, steadily } from "../rig/load.ts";
import { atMost, percentile, report, round, showProgress, under } from "../rig/report.ts";
import { feedLines, getFeed, postReweb } from "../rig/requests.ts";
import type { Member, Network } from "../rig/seed.ts";

/** Each row's query, and how many items it must give at the least. */
const LATEST_FEEDS: [work: string, query: string, least: number][] = [
  ["Everyone's latest rewebs", "", 50],
  ["The latest with a tag", "tag=moss", 20],
  ["A search for a common word", "q=harbour", 50],
  // About one page in 1,300 is on this host, enough to fill a feed in both networks.
  ["A search for a rare word", "q=journal-150", 0],
  ["A search for a word that nobody wrote", "q=quokka", 0],
  // A title and a note have at most one such word each, so three never meet.
  ["A search for common words that never occur together", "q=café+zürich+東京", 0],
];

/** One connection, so that a rate is the inverse of a cost whichever share of the replica a feed may use. */
export async function search({ large, small, pace }: Bench): Promise<void> {
  const withoutCache = (network: Network) => network.run("search", ["serve", "feed"], { REWEB_FEED_CACHE_MB: "0" });
  const [ofLarge, ofSmall] = await Promise.all([withoutCache(large), withoutCache(small)]);
  const site = rateOf({ name: "site feeds", url: ofLarge.url, lines: feedLines(large.members), connections: 1 });

  for (const [work, query, least] of LATEST_FEEDS) {
    const path = encodeURI(`/feed/latest?${query}`);
    const rateAt = ({ url }: { url: string }) => rateOf({ name: path, url, lines: [{ path }], connections: 1 });
    const { text } = await getFeed(ofLarge.url + path);
    assert.ok(text.split("<item>").length > least, `${path} has too few items`);
    const { ratio, figures } = await race(pace, { site, large: rateAt(ofLarge), small: rateAt(ofSmall) });
    report(
      `${work}, cache off: its cost beside a site feed's`,
      figures("site", "large"),
      atMost(ratio("site", "large"), 25),
    );
    report(
      "Its cost beside that in the small network",
      figures("small", "large"),
      atMost(ratio("small", "large"), 1.5),
    );
  }
  await Promise.all([ofLarge.stop(), ofSmall.stop()]);
}

const LONG_NOTE = "Café aaaaaaaaaaaaaaaaaaa ".repeat(200);
const MANY_WORDS = Array.from({ length: 101 }, (_, n) => (n < 11 ? "a".repeat(n + 1) : `z${n}`)).join("+");
const WRITES_PER_SECOND = 20;

/** One member searches their long notes for 101 words, five times a second, while the others write. */
export async function ownSearch({ large, gateway, pace, quick }: Bench): Promise<void> {
  const [searcher, ...others] = large.members as [Member, ...Member[]];
  const count = quick ? 500 : 5000;
  // Only ingest's table gets these rows, and only for this measure. They look up to date, so ingest announces none.
  const importId = randomUUID();
  await large.sql`
    insert into ingest.rewebs (id, site_id, import_id, at, page_id, url, guid, note, tags, tag_keys, key_version, has_details)
    select gen_random_uuid(), site_id, ${importId}, now(), sha256(n::text::bytea), 'https://long.example/' || n, '',
           ${LONG_NOTE}, '{}', '{}', ${KEY_VERSION}::int, true
    from identity.sites, generate_series(1, ${count}::int) n where name = ${searcher.name}`;

  showProgress("Measuring writes beside a member's searches");
  const seconds = pace.seconds * pace.rounds;
  const writeTimes: number[] = [];
  const searchTimes: number[] = [];
  async function searchOnce(): Promise<void> {
    const headers = { authorization: `Bearer ${searcher.key}` };
    const { statusCode, body } = await request(`${gateway.url}/api/rewebs?q=${MANY_WORDS}`, { headers });
    await body.dump();
    assert.ok(statusCode === 200 || statusCode === 503, `a search gave ${statusCode}`);
  }
  const writeOnce = () => postReweb(gateway.url, anyOf(others), `https://fresh.example/${randomUUID()}`);
  const timed = (perSecond: number, times: number[], act: () => Promise<unknown>) =>
    steadily(
      perSecond,
      (done) => done < perSecond * seconds,
      async () => {
        const began = performance.now();
        await act();
        times.push(performance.now() - began);
      },
    );
  await Promise.all([timed(5, searchTimes, searchOnce), timed(WRITES_PER_SECOND, writeTimes, writeOnce)]);
  await large.sql`delete from ingest.rewebs where import_id = ${importId}`;

  const p99 = percentile(writeTimes, 0.99);
  report(
    `Others' writes while a member searches ${round(count)} long notes for 101 words, 5 times a second`,
    `p99 ${round(p99)} ms; median ${round(percentile(writeTimes, 0.5))} ms; slowest search ${round(Math.max(...searchTimes))} ms`,
    under(p99, 250, "ms"),
  );
}
