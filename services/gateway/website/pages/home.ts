import { h } from "hastscript";
import { PERIODS, type Period } from "../../../../shared/contracts/records.ts";
import { bareHost } from "../../../../shared/links/domain.ts";
import { optional } from "../api-client.ts";
import { rewebThisLink, sharerLinks } from "../components/entry.ts";
import { heroPicture } from "../components/hero-picture.ts";
import { navigation } from "../components/navigation.ts";
import { emptyState, externalLink, feedLink, pluralize } from "../components/text.ts";
import { type Context, type Page, type Routes, readQuery } from "../context.ts";
import { type Entry, readFeed } from "../entries.ts";
import { conversationPath, withQuery } from "../paths.ts";

const PERIOD_LABELS = { day: "Today", week: "This week", month: "This month" };

const STEPS = [
  ["Bring your website", "Add one tag to your home page to show that it is yours. There is no password or email."],
  ["Reweb what you read", "One click in your browser shares the page, with a note if you have something to say."],
  ["Be read anywhere", "Your rewebs are a feed for any reader, and each shows who else shared that page."],
];

const periodPath = (path: string, period: Period) => withQuery(path, { period: period === "week" ? "" : period });

async function home(context: Context): Promise<Page> {
  const period = PERIODS.find((known) => known === readQuery(context)("period")) ?? "week";
  const signedIn = context.cookies.get("key") !== undefined;
  const trending = await optional(readFeed(context.api, "/feed/trending", { period }));
  const feed = context.publicUrl + periodPath("/feed/trending", period);
  const tabs = PERIODS.map((each): [string, string] => [periodPath("/", each), PERIOD_LABELS[each]]);
  return {
    title: "The retweet for the web",
    feed,
    main: [
      hero(signedIn),
      h("section", [
        h("div.section-head", h("h2", "Trending"), navigation("Period", periodPath("/", period), tabs, "switch")),
        trending
          ? trendingList(trending.items, period)
          : emptyState("The list is out of reach", "Try again in a moment."),
        h("p.after-list", feedLink(feed, "Follow what trends in your feed reader")),
      ]),
      signedIn ? undefined : howToJoin(),
    ],
  };
}

function hero(signedIn: boolean) {
  return h("div.hero", [
    h("div", [
      h("h1", "Good links, passed on by ", h("em", "people with websites")),
      h("p.lead", "reweb is the retweet for the web: share pages under your own site's name, and see who else did."),
      h(
        "p.buttons",
        h("a.button", { href: signedIn ? "/share" : "/join" }, signedIn ? "Share a page" : "Join with your website"),
        h("a.button.quiet", { href: "/members" }, "Find people to follow"),
      ),
    ]),
    heroPicture(),
  ]);
}

function trendingList(entries: Entry[], period: Period) {
  if (entries.length > 0) return h("ol.entries", entries.map(trendingItem));
  return emptyState(
    `Nothing has been rewebbed ${PERIOD_LABELS[period].toLowerCase()}`,
    "The pages that the most websites share gather here. Yours could be the first.",
  );
}

function trendingItem(entry: Entry) {
  const { url, title, count = 0, sharers } = entry;
  return h("li.entry.ranked", [
    h("a.count", { href: conversationPath(url), ariaLabel: pluralize(count, "reweb") }, count.toLocaleString("en")),
    h("div", [
      h("h3.title", { dir: "auto" }, externalLink(url, title)),
      h("div.foot", h("p.source", bareHost(url)), h("div.actions", rewebThisLink(entry))),
    ]),
    h("p.sharers", h("span.visually-hidden", "Rewebbed by "), sharerLinks(sharers, count, url)),
  ]);
}

function howToJoin() {
  return h("section", [
    h("h2", "How it works"),
    h(
      "ol.how",
      STEPS.map(([heading, text]) => h("li", h("h3", heading), h("p", text))),
    ),
    h("p.buttons", h("a.button", { href: "/join" }, "Start with your address")),
  ]);
}

export const homeRoutes: Routes = { "/": { GET: home } };
