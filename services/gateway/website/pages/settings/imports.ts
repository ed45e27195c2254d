import { h } from "hastscript";
import type { ExportFormat, Import, ImportItem } from "../../../../../shared/contracts/imports.ts";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem, type List, pathWithId } from "../../api-client.ts";
import { button, confirmButton, field, postForm } from "../../components/forms.ts";
import { pager } from "../../components/navigation.ts";
import { date, emptyState, externalLink, pluralize } from "../../components/text.ts";
import { type Context, type PageResult, readForm, readQuery, requireSession } from "../../context.ts";
import { withQuery } from "../../paths.ts";
import { shownHost } from "../../readable-host.ts";
import { streamUpload } from "../../upload.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/imports";
const FILE_LIMIT = { bytes: LIMITS.importBytes, advice: "Import it in parts." };
const EXPORTS: Record<ExportFormat, string> = { json: "JSON", html: "Browser bookmarks", markdown: "Markdown" };

const importPath = (id: string) => pathWithId("/api/imports", id);
const previewPath = (id: string) => withQuery(`${PATH}/preview`, { id });

async function overview(context: Context, problem?: Problem): Promise<SectionView> {
  requireSession(context);
  const cursor = readQuery(context)("cursor");
  const list = await catchProblem(context.api.get<List<Import>>(withQuery("/api/imports", { cursor, limit: "10" })));
  const { items, next_cursor } = list instanceof Problem ? { items: [], next_cursor: null } : list;
  const hint = `Up to ${LIMITS.importBytes / 2 ** 20} MiB. A zip or gzip file is fine.`;
  const download = ([format, name]: [string, string]) =>
    h("a.button.quiet", { href: withQuery("/settings/export", { format }) }, name);
  return sectionView(
    problem ?? (list instanceof Problem ? list : undefined),
    h("h2", "Import"),
    h("p", "Bring links from your browser or a bookmarking service. You see a preview before anything is published."),
    h("form.inline", { method: "post", action: PATH, encType: "multipart/form-data" }, [
      field("The exported file", "file", { type: "file", required: true, hint }),
      button("Preview"),
    ]),
    items.length > 0 ? h("ul.entries", items.map(importRow)) : undefined,
    pager(cursor, next_cursor, (to) => withQuery(PATH, { cursor: to })),
    h("section#export", [
      h("h2", "Export"),
      h("p", "Download all your rewebs. JSON and browser bookmarks can be imported again."),
      h("p.buttons", Object.entries(EXPORTS).map(download)),
    ]),
  );
}

function importRow(record: Import) {
  const { id, format, published, created_at } = record;
  return h("li.entry.row", [
    h("div", [
      h("a", { href: previewPath(id) }, `${pluralize(record.new, "link")}, ${published ? "published" : "in preview"}`),
      h("p.source", format, " · ", date(created_at)),
    ]),
    published ? undoButton(id) : undefined,
  ]);
}

function undoButton(id: string) {
  const form = postForm(`${PATH}/undo`, { id }, button("Undo this import", { className: "danger" }));
  return confirmButton("Undo", "Its rewebs are deleted, except pages that you have rewebbed yourself since.", form);
}

async function preview(context: Context): Promise<SectionView> {
  requireSession(context);
  const record = await context.api.get<Import>(importPath(readQuery(context)("id")));
  const { id, published, skipped, items } = record;
  const facts: [number, string][] = [
    [skipped.private, "left out as private"],
    [skipped.duplicate, "left out as duplicates"],
    [skipped.unsupported, "left out for having no web link"],
    [record.shortened, "shortened to fit"],
  ];
  const decision = postForm(
    `${PATH}/publish`,
    { id },
    h("p", "Nothing is public yet. Publishing puts these in your feed for anyone to read, and you can undo it."),
    h(
      "p.buttons",
      record.new > 0 ? button(`Publish ${pluralize(record.new, "link")}`) : undefined,
      button("Discard", { className: "quiet", formAction: `${PATH}/undo` }),
    ),
  );
  return sectionView(
    undefined,
    h("h2", published ? `${pluralize(record.new, "link")} imported` : `Preview: ${pluralize(record.new, "new link")}`),
    h("ul.steps", [
      h("li", `Format: ${record.format}`),
      ...facts.filter(([count]) => count > 0).map(([count, fact]) => h("li", `${count.toLocaleString("en")} ${fact}`)),
    ]),
    published ? undoButton(id) : decision,
    items.length > 0 ? h("ol.entries", items.map(previewItem)) : emptyState("No links", "This import adds nothing."),
    record.new > items.length && !published ? h("p.hint", `These are the first ${items.length}.`) : undefined,
  );
}

function previewItem({ url, title, note, tags, at }: ImportItem) {
  return h("li.entry", [
    h("p.source", shownHost(url), at && [" · ", date(at)]),
    h("h3.title", { dir: "auto" }, externalLink(url, title ?? url)),
    note && h("p.note.as-typed", { dir: "auto" }, note),
    h(
      "div.tags",
      tags.map((tag) => h("bdi.tag", tag)),
    ),
  ]);
}

async function upload(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const created = await catchProblem(
    streamUpload(context.request, FILE_LIMIT, (file) => context.api.upload<Import>("/api/imports", file)),
  );
  return created instanceof Problem ? overview(context, created) : { redirect: previewPath(created.id) };
}

function importAction(method: "POST" | "DELETE", suffix: string, done: string) {
  return async (context: Context): Promise<PageResult<SectionView>> => {
    requireSession(context);
    const result = await catchProblem(context.api.send(method, importPath((await readForm(context))("id")) + suffix));
    return result instanceof Problem ? overview(context, result) : { redirect: withQuery(PATH, { done }) };
  };
}

function exportAll(context: Context): Promise<Response> {
  requireSession(context);
  return context.api.download(withQuery("/api/export", { format: readQuery(context)("format") }));
}

export const importsSection: Section = {
  label: "Import & export",
  path: PATH,
  position: 40,
  routes: {
    [PATH]: { GET: overview, POST: upload },
    [`${PATH}/preview`]: { GET: preview },
    [`${PATH}/publish`]: { POST: importAction("POST", "/publish", "published") },
    [`${PATH}/undo`]: { POST: importAction("DELETE", "", "undone") },
    "/settings/export": { GET: exportAll },
  },
};
