import { h } from "hastscript";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../shared/contracts/records.ts";
import { cut, oneLine } from "../../../../shared/contracts/text.ts";
import { siteName } from "../../../../shared/links/site.ts";
import type { List } from "../api-client.ts";
import { button, copyable, errorNotice, hiddenFields } from "../components/forms.ts";
import { avatar, emptyState, pluralize } from "../components/text.ts";
import { type Context, type Page, type Routes, readQuery } from "../context.ts";
import { sitePath, withQuery } from "../paths.ts";

const SUMMARY_LENGTH = 200;

async function members(context: Context): Promise<Page> {
  const { api, url, publicUrl } = context;
  const query = readQuery(context);
  const cursor = query("older") || query("cursor");
  const { items, next_cursor } = await api.get<List<Profile>>(withQuery("/api/sites", { cursor }));
  const ticked = [...new Set(url.searchParams.getAll("site").map(oneLine))].filter(Boolean);
  const elsewhere = ticked.filter((name) => !items.some(({ site_url }) => siteName(site_url) === name));
  const problem = query("merge") ? checkSelection(ticked) : undefined;
  const form = h("form", { action: "/members" }, [
    // Hidden fields keep the sites that were ticked on other pages of the list.
    ...hiddenFields([["cursor", cursor], ...elsewhere.map((name): [string, string] => ["site", name])]),
    h(
      "ul.entries",
      items.map((profile) => memberItem(profile, ticked)),
    ),
    h(
      "p.buttons",
      button("Make one feed of these", { name: "merge", value: "1" }),
      next_cursor && button("More members", { className: "quiet", name: "older", value: next_cursor }),
    ),
  ]);
  return {
    title: "Members",
    problem,
    main: [
      h("h1", "Members"),
      h("p.lead", "Tick the sites that you like, and follow them all as one feed. You need no account."),
      errorNotice(problem),
      ticked.length > 0 && !problem && !query("older") ? mergedFeed(publicUrl, ticked) : undefined,
      items.length > 0 ? form : emptyState("No members yet", h("a", { href: "/join" }, "Be the first to join"), "."),
    ],
  };
}

function checkSelection({ length }: string[]): Problem | undefined {
  if (length > 0 && length <= LIMITS.mergedSites) return undefined;
  return new Problem(422, "parameter_invalid", `Tick from 1 to ${LIMITS.mergedSites} sites.`);
}

function mergedFeed(publicUrl: string, site: string[]) {
  const address = (min?: string) => withQuery(`${publicUrl}/feed/merged`, { site, min });
  return h("div.panel", [
    h("h2", `Your feed of ${pluralize(site.length, "site")}`),
    h("p", "Paste this address into your feed reader. It shows each page once."),
    copyable("the feed's address", address()),
    site.length > 1 ? h("p", "Or, for a quieter feed, only what two or more of them shared:") : undefined,
    site.length > 1 ? copyable("the quieter feed's address", address("2")) : undefined,
  ]);
}

function memberItem({ site_url, title, description }: Profile, ticked: string[]) {
  const name = siteName(site_url);
  const summary = description && cut(description, SUMMARY_LENGTH);
  return h("li.entry.choice", [
    h("input", { type: "checkbox", name: "site", value: name, checked: ticked.includes(name), ariaLabel: name }),
    avatar(site_url),
    h("div", [
      h("h2.title", { dir: "auto" }, h("a", { href: sitePath(site_url) }, title ?? name)),
      title && h("p.source", name),
      summary && h("p", { dir: "auto" }, summary, summary === description ? "" : "…"),
    ]),
  ]);
}

export const membersRoutes: Routes = { "/members": { GET: members } };
