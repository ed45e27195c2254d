import fc from "fast-check";
import { expect, it } from "vitest";
import { pageId } from "../../../shared/contracts/digest.ts";
import { PERIODS, type Period, type Reweb } from "../../../shared/contracts/records.ts";
import { transaction } from "../../../shared/database/connect.ts";
import { positionOf } from "../../../shared/database/paging.ts";
import { heldBehindRebuild } from "../../../test/support/locks.ts";
import {
  applySteps,
  awkwardReweb,
  batchOfSteps,
  hoursAgo,
  newestFirst,
  oncePerSite,
  project,
  SAMPLE_DOMAINS,
  SAMPLE_PAGES,
  sampleReweb,
  useIdleDatabase,
} from "../../../test/support/sample-rewebs.ts";
import { findPage, trendingPages } from "../queries.ts";
import { tick } from "../trending.ts";
import { statsFromIngest } from "./counts.ts";

type Hours = Record<Period, number>;

const database = useIdleDatabase();
const PAGE_IDS = SAMPLE_PAGES.map((page) => pageId(`https://${page}`));

const domainsOf = (rewebs: Reweb[]) => new Set(rewebs.map(({ site_url }) => SAMPLE_DOMAINS[site_url])).size;
const votes = ({ import_id, url, site_url }: Reweb) => !import_id && !url.includes(`${SAMPLE_DOMAINS[site_url]}/`);

function scoreOf(rewebs: Reweb[]): number {
  const tenants = domainsOf(rewebs.filter(({ site_url }) => site_url.endsWith(".github.io")));
  return domainsOf(rewebs) - tenants + Math.ceil(Math.sqrt(tenants));
}

/** The values that most domains used, the earliest on a tie. There are several only if the times tie too. */
function winners(rewebs: Reweb[], field: "url" | "title"): (string | null)[] {
  const deciders = (rewebs.some(votes) ? rewebs.filter(votes) : rewebs).filter((reweb) => reweb[field] !== null);
  const support = (reweb: Reweb) => domainsOf(deciders.filter((other) => other[field] === reweb[field]));
  const best = deciders.filter((reweb) => support(reweb) === Math.max(...deciders.map(support))).sort(newestFirst);
  return best.length === 0 ? [null] : best.filter(({ at }) => at === best.at(-1)?.at).map((reweb) => reweb[field]);
}

async function answers() {
  const pages = await Promise.all(PAGE_IDS.map((id) => findPage(database.sql, id, positionOf(undefined), 100)));
  const lists = await Promise.all(PERIODS.map((period) => trendingPages(database.sql, period, 100)));
  return { pages, lists };
}

function modelled(rewebs: Reweb[], hours: Hours) {
  const byPage = PAGE_IDS.map((id) => rewebs.filter(({ page_id }) => page_id === id).sort(newestFirst));
  const shown = (all: Reweb[]) => ({
    count: oncePerSite(all).length,
    url: expect.toBeOneOf(winners(all, "url")),
    title: expect.toBeOneOf(winners(all, "title")),
  });
  const pages = byPage.map((all) =>
    all.length > 0
      ? { ...shown(all), rewebs: oncePerSite(all).map(({ id, site_url, at }) => ({ id, site_url, at })) }
      : null,
  );
  const lists = PERIODS.map((period) => ({
    period,
    items: byPage
      .flatMap((all) => {
        const inside = all.filter((reweb) => votes(reweb) && reweb.at > hoursAgo(hours[period]));
        return inside[0] ? [{ all, last: inside[0], score: scoreOf(inside) }] : [];
      })
      .sort(
        (a, b) => b.score - a.score || b.last.at.localeCompare(a.last.at) || (a.last.page_id < b.last.page_id ? 1 : -1),
      )
      .map(({ all, last, score }) => ({ ...shown(all), page_id: last.page_id, score })),
  }));
  return { pages, lists };
}

/** A shorter window lets votes lapse, as time passing would. */
async function setWindows(hours: Hours): Promise<void> {
  for (const period of PERIODS) {
    await database.sql`update stats.windows set length = make_interval(hours => ${hours[period]}) where period = ${period}`;
  }
}

async function rebuildFrom(rewebs: Reweb[]): Promise<void> {
  await transaction(database.sql, statsFromIngest.clear);
  await project(
    database.sql,
    statsFromIngest,
    rewebs.map((reweb) => ({ reweb })),
  );
}

it.each([1, 2, 3])("answers as a plain model does, through batches, expiry and a rebuild (seed %i)", async (seed) => {
  const state = new Map<string, Reweb>();
  let hours: Hours = { day: 24, week: 168, month: 720 };
  await setWindows(hours);
  await rebuildFrom([]);
  for (const [n, steps] of fc.sample(batchOfSteps, { seed, numRuns: 40 }).entries()) {
    await project(database.sql, statsFromIngest, steps);
    if (n % 10 === 9) {
      hours = { day: Math.ceil(hours.day / 3), week: Math.ceil(hours.week / 3), month: Math.ceil(hours.month / 3) };
      await setWindows(hours);
    }
    await tick(database.sql, () => {});
    expect(await answers(), `batch ${n}`).toEqual(modelled(applySteps(state, steps), hours));
  }
  const before = await answers();
  await rebuildFrom([...state.values()].reverse());
  expect(await answers()).toEqual(before);
});

it("is stalled by no accepted text", async () => {
  const sample = fc.sample(awkwardReweb, { seed: 8, numRuns: 200 });
  const rewebs = [...new Map(sample.map((reweb) => [reweb.page_id, reweb])).values()];
  await rebuildFrom(rewebs);
  await tick(database.sql, () => {});
  const { items } = await trendingPages(database.sql, "month", 200);
  expect(new Set(items.map(({ title }) => title))).toEqual(new Set(rewebs.map(({ title }) => title)));
});

it("waits for a rebuild without holding a table that it empties", async () => {
  const { sql } = database;
  for (const read of [() => trendingPages(sql, "week", 10), () => tick(sql, () => {})]) {
    expect(await heldBehindRebuild(sql, "stats", read)).toEqual([]);
  }
});

it("goes on after its tables gain a column that is not null", async () => {
  const { sql } = database;
  for (const table of ["items", "pages", "labels"]) {
    await sql`alter table stats.${sql(table)} add column added int not null default 7`;
  }
  const reweb = sampleReweb("https://one.example", "https://columns.example/", { title: "Columns" });
  await project(sql, statsFromIngest, [{ reweb }]);
  expect(await findPage(sql, reweb.page_id, positionOf(undefined), 1)).toMatchObject({ count: 1, title: "Columns" });
});
