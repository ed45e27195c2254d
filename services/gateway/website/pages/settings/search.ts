import { h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem } from "../../api-client.ts";
import { rewebItem } from "../../components/entry.ts";
import { button, field } from "../../components/forms.ts";
import { pager } from "../../components/navigation.ts";
import { emptyState } from "../../components/text.ts";
import { type Context, readQuery, requireSession } from "../../context.ts";
import { readOwnRewebs } from "../../entries.ts";
import { withQuery } from "../../paths.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/search";

async function search(context: Context): Promise<SectionView> {
  const { site_url } = requireSession(context);
  const [q = "", cursor = ""] = ["q", "cursor"].map(readQuery(context));
  const form = h("form.inline", { action: PATH, role: "search" }, [
    field("Search your rewebs", "q", { type: "search", value: q, hint: "Words in the title, note or link." }),
    button("Search"),
  ]);
  const found = await catchProblem(readOwnRewebs(context.api, { q, cursor }));
  if (found instanceof Problem) return sectionView(found, form);
  const items = found.items.map((entry) => rewebItem(entry, site_url));
  const advice = q ? "None of your rewebs has all of those words." : "What you reweb can be searched here.";
  return sectionView(
    undefined,
    form,
    items.length > 0 ? h("ol.entries", items) : emptyState("Nothing found", advice),
    pager(cursor, found.next_cursor, (to) => withQuery(PATH, { q, cursor: to })),
  );
}

export const searchSection: Section = {
  label: "Search",
  path: PATH,
  position: 20,
  routes: { [PATH]: { GET: search } },
};
