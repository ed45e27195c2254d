import { h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { attempt } from "../../api-client.ts";
import { rewebItem } from "../../components/entry.ts";
import { button, field } from "../../components/forms.ts";
import { pager } from "../../components/navigation.ts";
import { emptyState } from "../../components/text.ts";
import { type Context, member, type Page, queryOf, type Routes } from "../../context.ts";
import { readOwn } from "../../entries.ts";
import { withQuery } from "../../paths.ts";
import { settingsPage } from "./section.ts";

const PATH = "/settings/search";

async function search(context: Context): Promise<Page> {
  const { site_url } = member(context);
  const [q = "", cursor = ""] = ["q", "cursor"].map(queryOf(context));
  const form = h("form.inline", { action: PATH, role: "search" }, [
    field("Search your rewebs", "q", { type: "search", value: q, hint: "Words in the title, note or link." }),
    button("Search"),
  ]);
  const found = await attempt(readOwn(context.api, { q, cursor }));
  if (found instanceof Problem) return settingsPage(PATH, found, form);
  const items = found.items.map((entry) => rewebItem(entry, site_url));
  const advice = q ? "None of your rewebs has all of those words." : "What you reweb can be searched here.";
  return settingsPage(
    PATH,
    undefined,
    form,
    items.length > 0 ? h("ol.entries", items) : emptyState("Nothing found", advice),
    pager(cursor, found.next_cursor, (to) => withQuery(PATH, { q, cursor: to })),
  );
}

export const searchRoutes: Routes = { [PATH]: { GET: search } };
