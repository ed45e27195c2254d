import { h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import type { TagCount } from "../../../../../shared/contracts/tags.ts";
import { catchProblem } from "../../api-client.ts";
import { button, confirmButton, field, postForm, suggestionList } from "../../components/forms.ts";
import { emptyState } from "../../components/text.ts";
import { type Context, type Fields, type PageResult, readForm, readQuery, requireSession } from "../../context.ts";
import { readOwnTags } from "../../entries.ts";
import { sitePath, withQuery } from "../../paths.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/tags";
const TAGS_SHOWN = 300;

async function tagsView(context: Context, typed: Fields, refusal?: Problem): Promise<SectionView> {
  const { site_url } = requireSession(context);
  const read = await catchProblem(readOwnTags(context.api, TAGS_SHOWN));
  const tags = read instanceof Problem ? [] : read;
  const problem = refusal ?? (read instanceof Problem ? read : undefined);
  const heading = h("h2", "Tags");
  if (tags.length === 0 && !problem)
    return sectionView(undefined, heading, emptyState("No tags yet", "Add some when you share a page."));
  const chosen = typed("from") && h("a", { href: sitePath(site_url, { tag: typed("from") }) }, "See its rewebs");
  return sectionView(
    problem,
    heading,
    h("p", "Choose a tag to change it on all your rewebs at once."),
    h("div.tags", tags.map(tagChoice)),
    tags.length === TAGS_SHOWN
      ? h("p.hint", `These are your ${TAGS_SHOWN} most used. Type any other below.`)
      : undefined,
    h("div.panel#change", changeForm(typed, tags), chosen && h("p.hint", chosen)),
  );
}

function tagChoice({ tag, count }: TagCount) {
  const href = `${withQuery(PATH, { from: tag })}#change`;
  return h("a.tag", { href }, h("bdi", tag), " ", h("strong", count.toLocaleString("en")));
}

function changeForm(typed: Fields, tags: TagCount[]) {
  const input = { list: "own-tags", autoCapitalize: "none" };
  const remove = button("Remove this tag", { className: "danger", name: "remove", value: "1" });
  return postForm(
    PATH,
    {},
    h(
      "div.pair",
      field("Tag", "from", { ...input, value: typed("from"), required: true, hint: "Type it, or choose it above." }),
      field("New name", "to", { ...input, value: typed("to"), hint: "If you use it already, the two merge." }),
    ),
    suggestionList(
      "own-tags",
      tags.map(({ tag }) => tag),
    ),
    h("p.buttons", button("Rename or merge")),
    confirmButton("Remove", "The tag goes from all your rewebs, for good. The rewebs stay.", remove),
  );
}

async function rename(context: Context, form: Fields): Promise<string> {
  requireSession(context);
  const [from, to] = [form("from").trim(), form("remove") ? null : form("to").trim()];
  if (from === "") throw new Problem(422, "tag_invalid", "Say which tag to change.");
  if (to === "") throw new Problem(422, "tag_invalid", "Give the tag a new name, or choose Remove.");
  const { changed } = await context.api.send<{ changed: number }>("POST", "/api/tags/rename", { from, to });
  return changed === 0 ? "tag-unchanged" : to === null ? "tag-removed" : "tag-renamed";
}

async function submit(context: Context): Promise<PageResult<SectionView>> {
  const form = readForm(context);
  const done = await catchProblem(rename(context, form));
  if (!(done instanceof Problem)) return { redirect: withQuery(PATH, { done }) };
  return tagsView(context, form, done);
}

export const tagsSection: Section = {
  tab: "Rewebs",
  label: "Tags",
  path: PATH,
  position: 30,
  routes: { [PATH]: { GET: (context) => tagsView(context, readQuery(context)), POST: submit } },
};
