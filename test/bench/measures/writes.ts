import { randomUUID } from "node:crypto";
import { PAGE_FETCH } from "../../../services/ingest/pages/fetch-queue.ts";
import { onlyRow } from "../../../shared/database/connect.ts";
import { logEnd } from "../../../shared/events/log.ts";
import type { Bench } from "../rig/bench.ts";
import { type Contender, race, rateOf, wrk } from "../rig/load.ts";
import { atLeast, atMost, countErrors, report, showProgress } from "../rig/report.ts";
import { postReweb, writeLines } from "../rig/requests.ts";
import { EVERYONES_PAGES } from "../rig/sample-data.ts";
import type { Member, Network } from "../rig/seed.ts";

/** The time runs until both projections have every acknowledged write. */
async function drainedRate(network: Network, write: () => Promise<number>): Promise<number> {
  const before = await logEnd(network.sql, "ingest");
  const began = performance.now();
  const acknowledged = await write();
  await network.drained();
  const seconds = (performance.now() - began) / 1000;
  const made = (await logEnd(network.sql, "ingest")).last - before.last;
  countErrors("acknowledged writes that made no event", acknowledged - made);
  // The writes queue fetches far faster than they run, and that backlog would slow whatever is measured next.
  await network.sql`delete from ingest.jobs where kind = ${PAGE_FETCH.name} and is_due`;
  return acknowledged / seconds;
}

export function writing(network: Network, ingest = network.ingest): Contender {
  const load = {
    name: `writes to the ${network.size.name} network`,
    url: ingest.url,
    lines: writeLines(network.members),
  };
  return (seconds) => drainedRate(network, async () => (await wrk(load, seconds)).requests);
}

export async function writes({ large, small, baseline, pace }: Bench): Promise<void> {
  const { ratio, figures } = await race(pace, {
    bare: rateOf({ name: "bare Hono with one INSERT", url: baseline.url, lines: writeLines(large.members) }),
    large: writing(large),
    small: writing(small),
  });
  report(
    "Rewebs until every projection has them, beside bare Hono with one INSERT",
    figures("large", "bare"),
    atLeast(ratio("large", "bare"), 0.15),
  );
  report(
    "The same in the small network, beside the large",
    figures("small", "large"),
    atMost(ratio("small", "large"), 1.5),
  );

  await large.drained();
  const counted = onlyRow(
    await large.sql`
      select (select count(*) from ingest.rewebs) as ingest, (select sum(count) from feed.pages) as feed,
             (select sum(count) from stats.pages) as stats`,
  );
  if (counted.feed !== counted.ingest || counted.stats !== counted.ingest)
    countErrors(`counts differ: ${JSON.stringify(counted)}`);
}

/** A site shares a page once, so this sends a fixed list of writes, which wrk cannot. */
export async function popular({ large, pace }: Bench): Promise<void> {
  const pages = [...EVERYONES_PAGES];
  function sharing(linkOf: () => string): Promise<number> {
    const waiting = [...large.newcomers];
    async function work(): Promise<void> {
      for (let member: Member | undefined = waiting.pop(); member; member = waiting.pop()) {
        await postReweb(large.ingest.url, member, linkOf());
      }
    }
    return drainedRate(large, () => Promise.all(Array.from({ length: 32 }, work)).then(() => large.newcomers.length));
  }
  showProgress("Measuring writes to a popular page");
  const { ratio, figures } = await race(pace, {
    fresh: () => sharing(() => `https://new.example/${randomUUID()}`),
    popular() {
      const page = pages.pop() ?? "";
      return sharing(() => page);
    },
  });
  const work = `Rewebbing new pages, beside a page that ${large.size.sites.toLocaleString("en")} sites have`;
  report(work, figures("fresh", "popular"), atMost(ratio("fresh", "popular"), 1.5));
}
