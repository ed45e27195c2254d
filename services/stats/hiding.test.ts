import { beforeEach, expect, it } from "vitest";
import { pageId } from "../../shared/contracts/digest.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { transaction } from "../../shared/database/connect.ts";
import { project, sampleReweb, useIdleDatabase } from "../../test/support/sample-rewebs.ts";
import { hidePage, repeatHidden, setHidden, unhidePage } from "./hiding.ts";
import { statsFromIngest } from "./projections/counts.ts";
import { trendingPages } from "./queries.ts";

const database = useIdleDatabase();

function share(...rewebs: Reweb[]): Promise<void> {
  const steps = rewebs.map((reweb) => ({ reweb }));
  return project(database.sql, statsFromIngest, steps);
}

const byAnn = (url: string) => sampleReweb("https://ann.example", url);
const trending = async () => (await trendingPages(database.sql, "week", 10)).items.map(({ url }) => url);

beforeEach(async () => {
  await database.sql`truncate stats.hidden_domains, stats.hidden_pages`;
  await transaction(database.sql, statsFromIngest.clear);
});

it.each([
  ["threads.net", "https://www.threads.net/@ann/post/1", "https://threads.com/@ann/post/2"],
  ["m.facebook.com", "https://m.facebook.com./ann", "https://facebook.com/ben"],
  ["de.linkedin.com", "https://de.linkedin.com/in/ann", "https://linkedin.com/in/ben"],
  ["redd.it", "https://redd.it/abc1", "https://reddit.com/comments/abc2"],
  ["player.vimeo.com", "https://player.vimeo.com/video/1", "https://vimeo.com/2"],
  ["ann.medium.com", "https://ann.medium.com/knots-0123456789ab", "https://ben.medium.com/kites-0123456789ac"],
  ["reddit.com", "https://redd.it/abc1", "https://news.example/reddit.com"],
])("a stored hide of %s covers %s and not %s, and can be undone and made again", async (domain, hidden, shown) => {
  await database.sql`insert into stats.hidden_domains values (${domain})`;
  await share(byAnn(hidden), byAnn(shown));
  expect(await trending()).toEqual([shown]);

  expect(await setHidden(database.sql, domain, false)).toEqual({ domain, pages: 1 });
  expect(await trending()).toHaveLength(2);
  expect(await setHidden(database.sql, domain, true)).toEqual({ domain, pages: 1 });
  expect(await trending()).toEqual([shown]);
});

it("lets no lone sharer hide a page by linking to it through a hidden host", async () => {
  const story = "https://ben.medium.com/kites-0123456789ab";
  await setHidden(database.sql, "spam.medium.com", true);
  await share(byAnn("https://spam.medium.com/kites-0123456789ab"));
  expect(await trending()).toEqual([]);

  await share(sampleReweb("https://one.example", story), sampleReweb("https://two.example", story));
  expect(await trending()).toEqual([story]);
});

it("keeps a page hidden once it is an alias, and tells feed of its new id", async () => {
  const { sql } = database;
  const [reweb, target] = [byAnn("https://news.example/bait"), "https://news.example/moved"];
  await share(reweb);
  await hidePage(sql, reweb.url);
  await share({ ...reweb, page_id: pageId(target), page_url: target });
  expect(await trending()).toEqual([]);

  await repeatHidden(sql);
  expect(await sql`select from stats.outbox where strpos(data, ${pageId(target)}) > 0`).toHaveLength(1);
  await unhidePage(sql, [reweb.url, target]);
  expect(await trending()).toEqual([target]);
});
