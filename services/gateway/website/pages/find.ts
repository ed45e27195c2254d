import { h } from "hastscript";
import type { SimilarSite } from "../../../../shared/contracts/discovery.ts";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../shared/contracts/records.ts";
import { catchProblem, type List, optional } from "../api-client.ts";
import { isOwner } from "../components/entry.ts";
import { followForm } from "../components/follow-form.ts";
import { button, errorNotice, field } from "../components/forms.ts";
import { followableRow } from "../components/member.ts";
import { pluralize } from "../components/text.ts";
import { type Context, type Page, type Routes, requireSession } from "../context.ts";
import { readFollowCounts, withFacts } from "../members.ts";
import { withQuery } from "../paths.ts";
import { streamUpload } from "../upload.ts";

const PATH = "/find";
const SUGGESTIONS_SHOWN = "6";
const OPML_LIMIT = { bytes: LIMITS.opmlBytes, advice: "Choose the list of subscriptions that your reader exports." };

/** Three ways to find people: a reader's subscriptions, those who shared the same pages, and the most followed. */
export async function suggestions(context: Context, viewer: string) {
  const { api } = context;
  const limit = SUGGESTIONS_SHOWN;
  const [similar, popular] = await Promise.all([
    optional(api.get<List<SimilarSite>>(withQuery("/api/sites/similar", { site_url: viewer, limit }))),
    optional(api.get<List<Profile>>(withQuery("/api/sites", { sort: "followers", limit }))),
  ]);
  const inCommon = new Map(similar?.items.map(({ site_url, shared_pages }) => [site_url, shared_pages]));
  const others = popular?.items.filter(({ site_url }) => !inCommon.has(site_url) && !isOwner(viewer, site_url));
  const members = await withFacts<Profile>(context, [...(similar?.items ?? []), ...(others ?? [])]);

  function section(heading: string, isSimilar: boolean) {
    const rows = members
      .filter(({ site_url }) => inCommon.has(site_url) === isSimilar)
      .map((member) => {
        const pages = inCommon.get(member.site_url);
        const reason = pages ? `${pluralize(pages, "page")} in common` : undefined;
        return followableRow(member, viewer, PATH, { heading: "h3", reason });
      });
    return rows.length > 0 ? h("section", h("h2", heading), h("ul.entries", rows)) : undefined;
  }

  return [
    uploadPanel(),
    section("They shared the same pages as you", true),
    section("Most followed", false),
    h("p.links.after-list", [
      h("a", { href: "/members" }, "Browse and search all members"),
      h("span.source", "Anyone can see whom you follow."),
    ]),
  ];
}

function uploadPanel() {
  const hint = "Export this file in your reader's settings. It is not kept.";
  return h("div.panel", [
    h("h2", "Find the people that you already read"),
    h("p", "See which of the sites in your feed reader are members here, and choose whom to follow."),
    h("form.inline", { method: "post", action: PATH, encType: "multipart/form-data" }, [
      field("Your subscriptions (OPML)", "file", { type: "file", required: true, hint }),
      button("Find members"),
    ]),
  ]);
}

async function findPage(context: Context, problem?: Problem, notice?: string): Promise<Page> {
  const { site_url } = requireSession(context);
  return {
    title: "Find people",
    problem,
    main: [
      h("div.section-head", h("h1", "Find people"), h("a.button.small.quiet", { href: "/" }, "Go to your timeline")),
      errorNotice(problem),
      notice && h("p.notice", { role: "status" }, notice),
      ...(await suggestions(context, site_url)),
    ],
  };
}

async function matchSubscriptions(context: Context): Promise<Page> {
  const { site_url: viewer } = requireSession(context);
  const send = (file: ReadableStream<Uint8Array>) => context.api.upload<List<Profile>>("/api/sites/match", file);
  const found = await catchProblem(streamUpload(context.request, OPML_LIMIT, send));
  if (found instanceof Problem) return findPage(context, found);
  const matches = found.items.filter(({ site_url }) => !isOwner(viewer, site_url)).slice(0, LIMITS.follows);
  if (matches.length === 0) return findPage(context, undefined, "None of the sites in that file is a member here yet.");
  const unfollowed = await notYetFollowed(context, matches);
  const known = matches.length - unfollowed.length;
  if (unfollowed.length === 0) return findPage(context, undefined, "You already follow every member in that file.");
  return {
    title: "People that you already read",
    main: [
      h("h1", `You already read ${pluralize(matches.length, "member")}`),
      h(
        "p.lead",
        known > 0 ? `You follow ${known} of them. ` : "",
        "Untick any to leave out: anyone can see whom you follow.",
      ),
      followForm(context, "follow", unfollowed, "/"),
    ],
  };
}

async function notYetFollowed(context: Context, sites: Profile[]): Promise<Profile[]> {
  const followed = new Set<string>();
  for (let start = 0; start < sites.length; start += LIMITS.sitesPerLookup) {
    const batch = sites.slice(start, start + LIMITS.sitesPerLookup).map(({ site_url }) => site_url);
    for (const counts of await readFollowCounts(context, batch)) if (counts.followed) followed.add(counts.site_url);
  }
  return sites.filter(({ site_url }) => !followed.has(site_url));
}

export const findRoutes: Routes = { [PATH]: { GET: (context) => findPage(context), POST: matchSubscriptions } };
