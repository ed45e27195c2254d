import { h } from "hastscript";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { oneLine } from "../../../../shared/contracts/text.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { button, copyable, errorNotice, hiddenFields } from "../components/forms.ts";
import { followableRow, memberRow } from "../components/member.ts";
import { navigation, pager } from "../components/navigation.ts";
import { searchField, searchForm } from "../components/search-form.ts";
import { emptyState, pluralize } from "../components/text.ts";
import { type Context, currentPath, type Page, type Routes, readQuery, readSearch, viewerOf } from "../context.ts";
import { type Member, readMembers } from "../members.ts";
import { withQuery } from "../paths.ts";
import { shownName } from "../readable-host.ts";

const PATH = "/members";
const MOST_TICKS_KEPT = 5 * LIMITS.mergedSites;
const ORDERS = { joined: "Newest", followers: "Most followed" };
const SEARCH_LABEL = "Search members";

function readOrder(text: string): keyof typeof ORDERS {
  return text === "followers" ? text : "joined";
}

function noMembers({ instance }: Context, q: string) {
  if (q) return emptyState("No members found", "Nobody has all of those words in their name, title or description.");
  if (instance.joining === "closed") return emptyState("No members yet", "Joining is closed.");
  return emptyState("No members yet", h("a", { href: "/join" }, "Be the first to join"), ".");
}

/** For a member: the list with a Follow button on each row. */
async function followingView(context: Context, viewer: string): Promise<Page> {
  const query = readQuery(context);
  const [q, sort, cursor] = [readSearch(context), readOrder(query("sort")), query("cursor")];
  const { items, next_cursor } = await readMembers(context, "/api/sites", { q, sort, cursor });
  const orders = Object.entries(ORDERS).map(([order, label]): [string, string] => [
    withQuery(PATH, { q, sort: order }),
    label,
  ]);
  const rows = items.map((member) => followableRow(member, viewer, currentPath(context)));
  return {
    title: "Members",
    main: [
      h("div.section-head", h("h1", "Members"), navigation("Order", withQuery(PATH, { q, sort }), orders, "switch")),
      h(
        "p.lead",
        "Anyone can see whom you follow. ",
        h("a", { href: "/find" }, "Find the people that you already read"),
        ".",
      ),
      searchForm(PATH, SEARCH_LABEL, q, [["sort", sort]]),
      rows.length > 0 ? h("ul.entries", rows) : noMembers(context, q),
      pager(cursor, next_cursor, (to) => withQuery(PATH, { q, sort, cursor: to }), [
        "Back to the start",
        "More members",
      ]),
      h(
        "p.after-list",
        h("a", { href: withQuery(PATH, { pick: "1" }) }, "Make a feed of a few members, without following them"),
      ),
    ],
  };
}

/** For anybody: tick members to get one feed of them. It is all one form, so that searching and paging keep the ticks. */
async function tickingView(context: Context): Promise<Page> {
  const query = readQuery(context);
  const [q, sort] = [readSearch(context), readOrder(query("order") || query("sort"))];
  const cursor = query("older") || (query("search") || query("order") ? "" : query("cursor"));
  const { items, next_cursor } = await readMembers(context, "/api/sites", { q, sort, cursor });
  const ticked = [...new Set(query.all("site").map(oneLine))].filter(Boolean).slice(0, MOST_TICKS_KEPT);
  const elsewhere = ticked.filter((name) => !items.some(({ site_url }) => siteName(site_url) === name));
  const problem = query("merge") ? checkSelection(ticked) : undefined;
  const browsing = query("older") || query("search") || query("order");
  const orderButton = ([value, label]: [string, string]) =>
    h("button", { name: "order", value, ariaPressed: String(value === sort) }, label);
  const row = (member: Member) => memberRow(member, tick(siteName(member.site_url), ticked));
  const form = h("form", { action: PATH }, [
    ...hiddenFields(Object.entries({ pick: "1", sort, cursor })),
    h("div.section-head", [
      h(
        "div.search",
        { role: "search" },
        searchField(SEARCH_LABEL, q),
        button("Search", { className: "quiet", name: "search", value: "1" }),
      ),
      h("div.switch", { role: "group", ariaLabel: "Order" }, Object.entries(ORDERS).map(orderButton)),
    ]),
    elsewhere.length > 0 ? tickedEarlier(elsewhere) : undefined,
    items.length > 0 ? h("ul.entries", items.map(row)) : noMembers(context, q),
    next_cursor && h("p.buttons", button("More members", { className: "quiet", name: "older", value: next_cursor })),
    items.length + elsewhere.length > 0
      ? h("p.buttons.sticky", button("Make one feed of these", { name: "merge", value: "1" }))
      : undefined,
  ]);
  return {
    title: "Members",
    problem,
    main: [
      h("h1", "Members"),
      h("p.lead", "Tick the sites that you like, and read them all as one feed. You need no account."),
      errorNotice(problem),
      ticked.length > 0 && !problem && !browsing ? mergedFeed(context.publicUrl, ticked) : undefined,
      form,
    ],
  };
}

function tick(name: string, ticked: string[]) {
  return h("input", {
    type: "checkbox",
    name: "site",
    value: name,
    checked: ticked.includes(name),
    ariaLabel: shownName(name),
  });
}

function tickedEarlier(names: string[]) {
  const boxes = names.map((name) => h("label.choice", tick(name, names), h("bdi", shownName(name))));
  return h("fieldset.ticked", h("legend", "Ticked earlier"), boxes);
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

function membersPage(context: Context): Promise<Page> {
  const viewer = viewerOf(context);
  const wantsTicks = ["pick", "site", "merge"].some(readQuery(context));
  return viewer && !wantsTicks ? followingView(context, viewer) : tickingView(context);
}

export const membersRoutes: Routes = { [PATH]: { GET: membersPage } };
