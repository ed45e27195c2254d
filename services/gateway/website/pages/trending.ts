import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { PERIODS, type Period } from "../../../../shared/contracts/records.ts";
import { catchProblem } from "../api-client.ts";
import { navigation } from "../components/navigation.ts";
import { feedLink } from "../components/text.ts";
import {
  networkList,
  outOfReach,
  planQuoting,
  type Quoting,
  sharedPage,
  sharedPageFooter,
  timelineTabs,
} from "../components/timeline.ts";
import { type Context, currentPath, type Page, type Routes, readQuery, viewerOf } from "../context.ts";
import { type Entry, readFeed } from "../entries.ts";
import { withQuery } from "../paths.ts";
import { noRewebsYet } from "./latest.ts";

const PERIOD_LABELS = { day: "Today", week: "This week", month: "This month" };
const PERIOD_LENGTHS = { day: "24 hours", week: "7 days", month: "30 days" };
const PAGES_SHOWN = "30";
const NOTES_SHOWN = { count: 2, length: 300 };

const periodPath = (path: string, period: Period) => withQuery(path, { period: period === "week" ? "" : period });

/** The tabs, the list and the feeds of trending, for the page at `path`. */
export async function trendingSection(context: Context, path: string, limit: string) {
  const { publicUrl } = context;
  const period = PERIODS.find((known) => known === readQuery(context)("period")) ?? "week";
  const feed = publicUrl + periodPath("/feed/trending", period);
  const periods = PERIODS.map((each): [string, string] => [periodPath(path, each), PERIOD_LABELS[each]]);
  const { explanation, list, hasMore } = await trendingOrLatest(context, period, limit);
  const more = hasMore && path === "/" && h("a", { href: periodPath("/trending", period) }, "More that is trending");
  const content = h("div", [
    timelineTabs("/trending", viewerOf(context)),
    h("div.section-head", h("p.hint", explanation), navigation("Period", periodPath(path, period), periods, "switch")),
    list,
    h("p.links.after-list", [
      more || undefined,
      feedLink(feed, "Trending in a feed reader"),
      feedLink(`${publicUrl}/feed/digest?period=day`, "Daily digest"),
      feedLink(`${publicUrl}/feed/digest?period=week`, "Weekly digest"),
    ]),
  ]);
  return { feed, content };
}

/** An order says nothing while no page has two sharers, so a small network shows its latest rewebs instead. */
async function trendingOrLatest(context: Context, period: Period, limit: string) {
  const { api } = context;
  const here = currentPath(context);
  const order =
    `Ranked by how many websites shared each page in the last ${PERIOD_LENGTHS[period]}. ` +
    "Sharing your own pages does not count.";
  const trending = await catchProblem(readFeed(api, "/feed/trending", { period, limit }));
  if (trending instanceof Problem) return { explanation: order, list: outOfReach(trending, here) };
  if (trending.items.some(({ count = 0 }) => count > 1)) {
    const quoting = planQuoting(trending.items, NOTES_SHOWN);
    const items = trending.items.map((entry, index) => trendingItem(entry, index, quoting));
    const list = h("ol.entries", items);
    return { explanation: order, list, hasMore: trending.next_cursor !== null };
  }
  const latest = await catchProblem(readFeed(api, "/feed/latest", { limit }));
  const isEmpty = !(latest instanceof Problem) && latest.items.length === 0;
  const tooFew = `Too few websites shared the same page in the last ${PERIOD_LENGTHS[period]}, so these are the latest rewebs.`;
  return { explanation: isEmpty ? order : tooFew, list: networkList(latest, viewerOf(context), here, noRewebsYet()) };
}

function trendingItem(entry: Entry, index: number, quoting: Quoting) {
  const rank = h("span.rank", { ariaHidden: "true" }, index + 1);
  return h("li.entry.ranked", rank, h("div", sharedPage(entry, quoting), sharedPageFooter(entry)));
}

export async function trendingPage(context: Context): Promise<Page> {
  const { feed, content } = await trendingSection(context, "/trending", PAGES_SHOWN);
  return { title: "Trending", feed, main: [h("h1.visually-hidden", "Trending"), content] };
}

export const trendingRoutes: Routes = { "/trending": { GET: trendingPage } };
