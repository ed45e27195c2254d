import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { PageInfo } from "../../../../shared/contracts/stats.ts";
import { bareHost } from "../../../../shared/links/domain.ts";
import { cleanLink } from "../../../../shared/links/link.ts";
import { catchProblem, optional } from "../api-client.ts";
import { conversationItem, summary } from "../components/entry.ts";
import { button, errorNotice, field, URL_INPUT } from "../components/forms.ts";
import { reportLink } from "../components/moderation.ts";
import { pager } from "../components/navigation.ts";
import { budgetNotes } from "../components/note-budget.ts";
import { emptyState, externalLink, feedLink, pluralize, shownTitle } from "../components/text.ts";
import { type Context, type Page, type Routes, readQuery, viewerOf } from "../context.ts";
import { readFeed } from "../entries.ts";
import { withQuery } from "../paths.ts";
import { readableHost } from "../readable-host.ts";
import { sharePath } from "../share-values.ts";

function lookUpPage(typed: string, problem?: Problem): Page {
  return {
    title: "Look up a page",
    problem,
    main: [
      h("h1", "Who rewebbed a page?"),
      errorNotice(problem),
      h("form", { action: "/url" }, [
        field("The page's address", "url", { ...URL_INPUT, value: typed, required: true }),
        h("p.buttons", button("Look it up")),
      ]),
    ],
  };
}

async function conversation(context: Context): Promise<Page> {
  const { api, publicUrl } = context;
  const [typed = "", cursor = ""] = ["url", "cursor"].map(readQuery(context));
  if (typed.trim() === "") return lookUpPage("");
  const [rewebs, info] = await Promise.all([
    catchProblem(readFeed(api, "/feed/url", { url: typed, cursor })),
    optional(api.get<PageInfo>(withQuery("/api/url/info", { url: typed, limit: "1" }))),
  ]);
  if (rewebs instanceof Problem) return lookUpPage(typed, rewebs);
  const [latest] = rewebs.items;
  const { url, title: known } = (info?.count ? info : latest) ?? { url: cleanLink(typed), title: null };
  const title = shownTitle({ url, title: known });
  const count = latest?.count ?? info?.count ?? 0;
  const described = rewebs.items.find((entry) => entry.summary);
  const host = bareHost(url);
  const feed = withQuery(`${publicUrl}/feed/url`, { url });
  const viewer = viewerOf(context);
  const isCut = budgetNotes(rewebs.items);
  return {
    title,
    feed,
    main: h("div.h-feed", [
      h("p.source", readableHost(host)),
      h("h1.page-title.p-name", { dir: "auto" }, externalLink(url, title)),
      described && summary(described),
      h("p.lead", count > 0 ? `Rewebbed by ${pluralize(count, "website")}.` : "Nobody has rewebbed this page yet."),
      h(
        "p.buttons",
        h("a.button", { href: sharePath({ url, title: known && known !== url ? known : "" }) }, "Reweb this page"),
      ),
      latest
        ? h(
            "ol.entries",
            rewebs.items.map((entry) => conversationItem(entry, viewer, isCut)),
          )
        : emptyState("Nothing said here", "When people reweb this page, their notes gather here."),
      pager(cursor, rewebs.next_cursor, (to) => withQuery("/url", { url, cursor: to })),
      h(
        "p.links.after-list",
        feedLink(feed, "Follow this page's rewebs"),
        feedLink(withQuery(`${publicUrl}/feed/domain`, { host }), `Follow all rewebs of ${readableHost(host)}`),
        reportLink({ url }, "Report this page"),
      ),
    ]),
  };
}

export const conversationRoutes: Routes = { "/url": { GET: conversation } };
