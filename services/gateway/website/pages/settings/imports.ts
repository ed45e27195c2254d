import { h } from "hastscript";
import type { ExportFormat, Import, NoteStyle } from "../../../../../shared/contracts/imports.ts";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem, type List } from "../../api-client.ts";
import { button, field } from "../../components/forms.ts";
import { pager } from "../../components/navigation.ts";
import { dateAndTime, pluralize } from "../../components/text.ts";
import { type Context, type PageResult, readForm, readQuery, requireSession } from "../../context.ts";
import { withQuery } from "../../paths.ts";
import { streamUpload } from "../../upload.ts";
import { formatName } from "./import-formats.ts";
import {
  IMPORTS_PATH,
  importPath,
  PREVIEW_PATH,
  previewPath,
  publishChosen,
  showPreview,
  turnPage,
  undoButton,
} from "./import-preview.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const FILE_LIMIT = { bytes: LIMITS.importBytes, advice: "Import it in parts." };
const EXPORTS: [name: string, query: { format: ExportFormat; notes?: NoteStyle }][] = [
  ["JSON", { format: "json" }],
  ["Browser bookmarks", { format: "html" }],
  ["Markdown", { format: "markdown" }],
  ["Markdown with formatted notes", { format: "markdown", notes: "markdown" }],
];

function readingOptions(context: Context) {
  return { encoding: readQuery(context)("encoding"), link: readQuery(context)("link") };
}

async function overview(context: Context, problem?: Problem): Promise<SectionView> {
  requireSession(context);
  const cursor = readQuery(context)("cursor");
  const list = await catchProblem(context.api.get<List<Import>>(withQuery("/api/imports", { cursor, limit: "10" })));
  const { items, next_cursor } = list instanceof Problem ? { items: [], next_cursor: null } : list;
  const options = readingOptions(context);
  const hint = `Up to ${LIMITS.importBytes / 2 ** 20} MiB. A zip or gzip file is fine.`;
  const downloads = EXPORTS.map(([name, query]) =>
    h("a.button.quiet", { href: withQuery("/settings/export", query) }, name),
  );
  return sectionView(
    problem ?? (list instanceof Problem ? list : undefined),
    h("h2", "Import"),
    h("p", "Bring links from your browser or a bookmarking service. You see a preview before anything is published."),
    options.encoding && h("p.notice", "Choose the file again, and it will be read in the encoding that you picked."),
    options.link && h("p.notice", "Choose the file again, and each link will be taken from its post's text."),
    h("form.inline", { method: "post", action: withQuery(IMPORTS_PATH, options), encType: "multipart/form-data" }, [
      field("The exported file", "file", { type: "file", required: true, hint }),
      button("Preview"),
    ]),
    items.length > 0 ? h("ul.entries", { ariaLabel: "Your imports" }, items.map(importRow)) : undefined,
    pager(cursor, next_cursor, (to) => withQuery(IMPORTS_PATH, { cursor: to })),
    h("section#export", [
      h("h2", "Export"),
      h("p", "Download all your rewebs. JSON and browser bookmarks can be imported again."),
      h("p.buttons", downloads),
    ]),
  );
}

function importRow(record: Import) {
  const { id, name, format, published, created_at } = record;
  const state = `${pluralize(record.new, "link")}, ${published ? "published" : "in preview"}`;
  return h("li.entry.row", [
    h("div", [
      h("a", { href: previewPath(id) }, h("bdi", name ?? `Unnamed file (${formatName(format)})`)),
      h("p.source", state, " · ", dateAndTime(created_at)),
    ]),
    published ? undoButton(id) : undefined,
  ]);
}

async function upload(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const created = await catchProblem(
    streamUpload(context.request, FILE_LIMIT, (file, name) =>
      context.api.upload<Import>(withQuery("/api/imports", { ...readingOptions(context), name }), file),
    ),
  );
  return created instanceof Problem ? overview(context, created) : { redirect: previewPath(created.id) };
}

/** An import that is gone already counts as removed, so the form can be sent twice. */
function removal(query: { only?: "preview" }) {
  return async (context: Context): Promise<PageResult<SectionView>> => {
    requireSession(context);
    const path = withQuery(importPath(readForm(context)("id")), query);
    const result = await catchProblem(context.api.send("DELETE", path));
    if (result instanceof Problem && result.code !== "import_unknown") return overview(context, result);
    return { redirect: withQuery(IMPORTS_PATH, { done: query.only ? "discarded" : "undone" }) };
  };
}

function exportAll(context: Context): Promise<Response> {
  requireSession(context);
  const query = readQuery(context);
  return context.api.download(withQuery("/api/export", { format: query("format"), notes: query("notes") }));
}

export const importsSection: Section = {
  tab: "Rewebs",
  label: "Import & export",
  path: IMPORTS_PATH,
  position: 20,
  routes: {
    [IMPORTS_PATH]: { GET: overview, POST: upload },
    [PREVIEW_PATH]: { GET: showPreview, POST: turnPage },
    [`${IMPORTS_PATH}/publish`]: { POST: publishChosen },
    [`${IMPORTS_PATH}/discard`]: { POST: removal({ only: "preview" }) },
    [`${IMPORTS_PATH}/undo`]: { POST: removal({}) },
    "/settings/export": { GET: exportAll },
  },
};
