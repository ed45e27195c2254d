import { setTimeout as sleep } from "node:timers/promises";
import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { catchProblem, type List } from "../api-client.ts";
import { copyable } from "../components/forms.ts";
import { pager } from "../components/navigation.ts";
import { emptyState, pluralize, timeAgo } from "../components/text.ts";
import {
  outOfReach,
  planQuoting,
  type Quoting,
  sharedPage,
  sharedPageFooter,
  timelineTabs,
} from "../components/timeline.ts";
import { type Context, currentPath, type Page, readQuery } from "../context.ts";
import { type Entry, readFeed } from "../entries.ts";
import { readFollowCounts } from "../members.ts";
import { withQuery } from "../paths.ts";
import { suggestions } from "./find.ts";

const NOTES_SHOWN = { count: 5, length: 1000 };
const NEW_FOLLOW_WAITS_MS = [100, 300, 600];
const SEVERAL_FOLLOWS_WAIT_MS = 400;

const homeFeedPath = (siteUrl: string) => `/feed/home/${siteName(siteUrl)}`;

/** The front page for a member: what the sites that they follow have shared. */
export async function timelinePage(context: Context, viewer: string): Promise<Page> {
  const [counts] = await readFollowCounts(context, [viewer]);
  const content =
    counts?.follows === 0 ? await firstSteps(context, viewer) : await timeline(context, viewer, counts?.follows);
  return {
    title: "Home",
    feed: context.publicUrl + homeFeedPath(viewer),
    main: h("div", h("h1.visually-hidden", "Home"), timelineTabs("/", viewer), ...content),
  };
}

async function firstSteps(context: Context, viewer: string) {
  return [
    h("p.invitation", "Follow a few people, and what they share will gather here."),
    ...(await suggestions(context, viewer)),
  ];
}

async function timeline(context: Context, viewer: string, follows: number | undefined) {
  const cursor = readQuery(context)("cursor");
  const list = await catchProblem(readTimeline(context, viewer, cursor));
  const following = h(
    "a",
    { href: withQuery("/following", { site: siteName(viewer) }) },
    follows ? pluralize(follows, "member") : "members",
  );
  const head = h("p.hint", "From the ", following, " that you follow. ", h("a", { href: "/find" }, "Find more people"));
  const addresses = feedAddresses(context.publicUrl, viewer);
  if (list instanceof Problem) return [head, addresses, outOfReach(list, currentPath(context))];
  const quoting = planQuoting(list.items, NOTES_SHOWN);
  const items = list.items.map((entry) => timelineItem(entry, quoting));
  const quiet = emptyState("Nothing new", "The people that you follow have shared nothing in the last 30 days.");
  return [
    head,
    addresses,
    items.length > 0 ? h("ol.entries", items) : quiet,
    pager(cursor, list.next_cursor, (to) => withQuery("/", { cursor: to })),
  ];
}

/** A follow takes a moment to reach the feed service, so an empty timeline is read again right after one. */
async function readTimeline(context: Context, viewer: string, cursor: string): Promise<List<Entry>> {
  const read = () => readFeed(context.api, homeFeedPath(viewer), { cursor });
  const done = readQuery(context)("done");
  // Several follows arrive one by one, so a timeline that is not empty could still lack most of them.
  if (done.startsWith("followed-")) await sleep(SEVERAL_FOLLOWS_WAIT_MS);

  let list = await read();
  for (const wait of done.startsWith("followed") ? NEW_FOLLOW_WAITS_MS : []) {
    if (list.items.length > 0) break;
    list = await sleep(wait).then(read);
  }
  return list;
}

function timelineItem(entry: Entry, quoting: Quoting) {
  const footer = sharedPageFooter(entry, entry.sharedBy[0]?.siteUrl);
  return h("li.entry", sharedPage(entry, quoting, timeAgo(entry.at)), footer);
}

function feedAddresses(publicUrl: string, viewer: string) {
  const digest = (period: string) => withQuery(`${publicUrl}/feed/digest`, { period, home: siteName(viewer) });
  return h("details.addresses", [
    h("summary", h("span.feed-link", "Read this in your feed reader")),
    h("div.panel", [
      h("p", "Paste one of these into your reader. It stays the same when you follow more people."),
      h("p", h("strong", "Item by item")),
      copyable("your timeline's address", publicUrl + homeFeedPath(viewer)),
      h("p", h("strong", "One digest a day"), ", with the top 10 pages, after midnight UTC"),
      copyable("your daily digest's address", digest("day")),
      h("p", h("strong", "One digest a week"), ", on Monday"),
      copyable("your weekly digest's address", digest("week")),
    ]),
  ]);
}
