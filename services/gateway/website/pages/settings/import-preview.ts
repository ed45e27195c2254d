import { h } from "hastscript";
import {
  type Import,
  type ImportEntry,
  type ImportItem,
  LINK_BLOG_NOTICE,
  LINK_BLOG_WARNING,
} from "../../../../../shared/contracts/imports.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem, type List, pathWithId } from "../../api-client.ts";
import { button, confirmButton, postForm } from "../../components/forms.ts";
import { date, emptyState, externalLink, pluralize, shownTitle } from "../../components/text.ts";
import { type Context, type PageResult, readForm, readQuery, requireSession } from "../../context.ts";
import { withQuery } from "../../paths.ts";
import { inVisitorsWords } from "../../visitors-words.ts";
import {
  type Choices,
  choiceFields,
  choicesFromQuery,
  choicesToQuery,
  entryField,
  folderField,
  isTicked,
  leftOutFolderTest,
  readChoices,
  toSelection,
} from "./import-choices.ts";
import { formatName } from "./import-formats.ts";
import { type SectionView, sectionView } from "./section.ts";

export const IMPORTS_PATH = "/settings/imports";
export const PREVIEW_PATH = `${IMPORTS_PATH}/preview`;

const BEFORE_PUBLISHING =
  "Nothing is public yet. Publishing puts the ticked links in your feed for anyone to read. You can undo it.";
const PAGE_SIZE = 100;
const LARGEST_PAGE = 1000;
const ENCODINGS = [
  "utf-8",
  "windows-1252",
  "windows-1250",
  "windows-1251",
  "macintosh",
  "shift_jis",
  "gb18030",
  "big5",
  "euc-kr",
];

export const importPath = (id: string) => pathWithId("/api/imports", id);
export const previewPath = (id: string) => withQuery(PREVIEW_PATH, { id });

/** Which entries a page of the preview lists. */
interface Listing {
  cursor?: string;
  flagged?: string;
}

function readImport(context: Context, id: string): Promise<Import> {
  requireSession(context);
  return context.api.get<Import>(importPath(id));
}

function readListing(context: Context): Listing {
  return { cursor: readQuery(context)("cursor"), flagged: readQuery(context)("flagged") };
}

export async function showPreview(context: Context): Promise<SectionView> {
  const query = readQuery(context);
  return previewView(context, await readImport(context, query("id")), choicesFromQuery(query), readListing(context));
}

/** The paging buttons submit the form, so that ticks are kept without JavaScript. */
export async function turnPage(context: Context): Promise<SectionView> {
  const form = readForm(context);
  const record = await readImport(context, form("id"));
  return previewView(context, record, readChoices(form, record), readListing(context));
}

/** The form knows only one page's boxes, so this looks through the preview until it meets a ticked link. */
async function hasTickedLink({ api }: Context, record: Import, choices: Choices): Promise<boolean> {
  const isLeftOut = leftOutFolderTest(choices, record);
  const isChosen = (entry: ImportEntry) => isTicked(entry, choices) && !(entry.folder && isLeftOut(entry.folder));
  let cursor: string | undefined;
  do {
    const query = { cursor, limit: String(LARGEST_PAGE) };
    const page = await api.get<List<ImportEntry>>(withQuery(`${importPath(record.id)}/entries`, query));
    if (page.items.some(isChosen)) return true;
    cursor = page.next_cursor ?? undefined;
  } while (cursor);
  return false;
}

async function publish(context: Context, record: Import, choices: Choices): Promise<void> {
  if (!(await hasTickedLink(context, record, choices))) {
    const advice = "Tick at least one, and its folder if it has one, or discard the preview.";
    throw new Problem(422, "nothing_ticked", `No link is ticked, so nothing was published. ${advice}`);
  }
  await context.api.send("POST", `${importPath(record.id)}/publish`, toSelection(choices, record));
}

export async function publishChosen(context: Context): Promise<PageResult<SectionView>> {
  const form = readForm(context);
  const record = await readImport(context, form("id"));
  // Publishing again would succeed, but this form's ticks would count for nothing.
  if (record.published) return { redirect: withQuery(PREVIEW_PATH, { id: record.id, done: "published-before" }) };

  const choices = readChoices(form, record);
  const result = await catchProblem(publish(context, record, choices));
  if (result instanceof Problem) return previewView(context, record, choices, {}, result);
  return { redirect: withQuery(PREVIEW_PATH, { id: record.id, done: "published" }) };
}

export function undoButton(id: string) {
  const form = postForm(`${IMPORTS_PATH}/undo`, { id }, button("Undo this import", { className: "danger" }));
  const question =
    "Its rewebs are deleted, with any edits that you made. Pages that you have rewebbed again since then stay.";
  return confirmButton("Undo", question, form);
}

async function previewView(context: Context, record: Import, choices: Choices, listing: Listing, problem?: Problem) {
  const { id, published, items } = record;
  if (published) {
    return sectionView(
      problem,
      h("h2", `${pluralize(record.new, "link")} imported`),
      record.draining && record.new > 0
        ? h("p", "Your feed is catching up. A large import takes a minute or two.")
        : undefined,
      summary(record),
      undoButton(id),
      h(
        "ol.entries",
        items.map((item) => h("li.entry", h("h3.title", { dir: "auto" }, shownTitle(item)), details(item))),
      ),
    );
  }
  const query = { ...listing, limit: String(PAGE_SIZE) };
  const page = await context.api.get<List<ImportEntry>>(withQuery(`${importPath(id)}/entries`, query));
  const view = sectionView(
    problem,
    h("h2", `Preview: ${pluralize(record.new, "new link")}`),
    summary(record),
    record.warnings.map(warningNotice),
    readAgain(record),
    choiceForm(record, page, choices, listing),
  );
  return { ...view, address: withQuery(PREVIEW_PATH, { id, ...listing, ...choicesToQuery(choices) }) };
}

function summary({ name, format, skipped, shortened }: Import) {
  const facts: [number, string][] = [
    [skipped.private, "left out as private"],
    [skipped.excluded, "left out by you"],
    [skipped.duplicate, skipped.duplicate === 1 ? "left out as a duplicate" : "left out as duplicates"],
    [skipped.unsupported, "left out for having no web link"],
    [shortened, "shortened to fit"],
  ];
  return h("ul.steps", [
    name && h("li", "From ", h("bdi", name)),
    h("li", `Format: ${formatName(format)}`),
    ...facts.filter(([count]) => count > 0).map(([count, fact]) => h("li", `${count.toLocaleString("en")} ${fact}`)),
  ]);
}

function warningNotice(warning: string) {
  if (warning !== LINK_BLOG_WARNING) return h("p.notice", inVisitorsWords(warning));
  const href = withQuery(IMPORTS_PATH, { link: "body" });
  return h("p.notice", LINK_BLOG_NOTICE, " ", h("a", { href }, "Share the pages that they link to instead"), ".");
}

function readAgain({ encoding }: Import) {
  const link = (text: string, query: Record<string, string>) => h("a", { href: withQuery(IMPORTS_PATH, query) }, text);
  return h("details", [
    h("summary", "Does it look wrong?"),
    h(
      "p",
      "If these are a link blog's own posts, ",
      link("read it again, taking each link from the post's text", { link: "body" }),
      ".",
    ),
    h(
      "p",
      `If letters are garbled, the file may not be in ${encoding}. Read it again as: `,
      ENCODINGS.map((name) => [link(name, { encoding: name }), " "]),
    ),
  ]);
}

function choiceForm(record: Import, page: List<ImportEntry>, choices: Choices, { cursor, flagged }: Listing) {
  const { id, folders } = record;
  const goTo = (text: string, listing: Listing) =>
    button(text, { className: "quiet", formAction: withQuery(PREVIEW_PATH, { ...listing }) });
  const folderBoxes = folders.map(({ path, count }, position) =>
    h(
      "label.choice",
      checkbox(folderField(position), !choices.untickedFolders.has(position)),
      h("span", h("bdi", path), ` (${count})`),
    ),
  );
  return postForm(
    `${IMPORTS_PATH}/publish`,
    { id, ...choiceFields(choices, page.items) },
    // Enter presses a form's first button, and must not publish.
    h("button", { type: "submit", disabled: true, hidden: true }),
    record.new > 0 ? h("p", BEFORE_PUBLISHING) : undefined,
    record.flagged > 0
      ? h("p.notice", `${pluralize(record.flagged, "link")} may be private. Such links start unticked.`)
      : undefined,
    folders.length > 0
      ? h(
          "fieldset.folders",
          h("legend", "Folders"),
          h("p.hint", "Untick one to leave out all its links, and the folders inside it."),
          folderBoxes,
        )
      : undefined,
    choicesSoFar(choices),
    page.items.length > 0
      ? h(
          "ol.entries",
          page.items.map((entry) => entryRow(entry, choices)),
        )
      : emptyState("No links", page.next_cursor ? "The next page may have some." : "There is nothing to add here."),
    h("p.buttons", [
      page.next_cursor ? goTo("Next page", { cursor: page.next_cursor, flagged }) : undefined,
      cursor || flagged ? goTo("All links, from the start", {}) : undefined,
      record.flagged > 0 && !flagged ? goTo("Only those that may be private", { flagged: "true" }) : undefined,
    ]),
    h("p.buttons.sticky", [
      record.new > 0 ? button("Publish the ticked links") : undefined,
      button("Discard", { className: "quiet", formAction: `${IMPORTS_PATH}/discard` }),
    ]),
  );
}

function choicesSoFar({ unticked, ticked }: Choices) {
  if (unticked.size + ticked.size === 0) return undefined;
  const text = `So far you have unticked ${pluralize(unticked.size, "link")}, and ticked ${ticked.size} that may be private.`;
  return h("p", { role: "status" }, text);
}

function checkbox(name: string, checked: boolean) {
  return h("input", { type: "checkbox", name, checked });
}

function entryRow(entry: ImportEntry, choices: Choices) {
  const box = checkbox(entryField(entry.index), isTicked(entry, choices));
  return h("li.entry", [
    h("label.choice", box, h("span.title", { dir: "auto" }, entry.title ?? "No title yet")),
    entry.warning && h("p", h("strong", "May be private. "), entry.warning),
    details(entry, entry.folder),
  ]);
}

function details({ url, note, tags, at }: ImportItem, folder?: string | null) {
  return [
    h("p.source.address", externalLink(url, url), folder && [" · ", h("bdi", folder)], at && [" · ", date(at)]),
    note && h("p.note.as-typed", { dir: "auto" }, note),
    h(
      "div.tags",
      tags.map((tag) => h("bdi.tag", tag)),
    ),
  ];
}
