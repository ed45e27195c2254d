import { z } from "zod";
import { LIMITS } from "./limits.ts";
import { cursorParameter, limitParameter, operation, paging } from "./operation.ts";
import { nextCursor, reweb, time } from "./records.ts";

const importItem = reweb
  .pick({ url: true, title: true, note: true, tags: true })
  .extend({ at: time.nullable().describe("Null if the file's date is missing or future: publishing dates it then") });

export type ImportItem = z.output<typeof importItem>;

export const importEntry = importItem.extend({
  index: z.int().describe("Its place in the preview, from 0"),
  folder: z.string().nullable().describe("The path of its folder, joined with /"),
  warning: z.string().nullable().describe("Why it looks private"),
});

export type ImportEntry = z.output<typeof importEntry>;

const importFolder = z.object({
  path: z.string(),
  count: z.int().describe("Its own entries, without its subfolders'"),
});

export type ImportFolder = z.output<typeof importFolder>;

export const entryFilter = z.object({
  folder: z.string().optional().describe("Only the entries directly in this folder"),
  flagged: z
    .enum(["true", "false"])
    .transform((value) => value === "true")
    .optional()
    .describe("Only the entries with a warning, or without"),
  limit: limitParameter(50, 1000),
  cursor: cursorParameter,
});

const indexes = z.array(z.int().min(0)).nullish();

const importSelection = z.looseObject({
  exclude: indexes.describe("The entries to leave out, by index"),
  exclude_folders: z.array(z.string()).nullish().describe("The folders to leave out, with the folders inside them"),
  exclude_flagged: z.boolean().nullish().describe("Leave out the entries that have a warning"),
  include: indexes.describe("Entries that exclude_flagged is to spare"),
});

export type ImportSelection = z.output<typeof importSelection>;

export const importRecord = z
  .object({
    id: z.string(),
    name: z.string().nullable().describe("The file's name, if one was given"),
    format: z.string().describe("What the file was found to be"),
    published: z.boolean(),
    draining: z.boolean().describe("True from publishing until its rewebs show in every feed and count"),
    new: z.int().describe("The entries to add, or that publishing added"),
    skipped: z.object({
      private: z.int().describe("Marked private in the file, and never stored"),
      unsupported: z.int().describe("Without a usable http or https link"),
      duplicate: z.int().describe("For a page that is earlier in the file, or that you have rewebbed"),
      excluded: z.int().describe("Left out by your choice, on publishing"),
    }),
    folders: z.array(importFolder).describe("In file order"),
    flagged: z.int().describe("The preview's entries that look private"),
    encoding: z.string().nullable().describe("How the file's bytes were read"),
    warnings: z.array(z.string()).describe("Sentences about the file as a whole"),
    shortened: z.int().describe("New entries whose note or tags were cut to the limits"),
    items: z.array(importItem).describe("The first 100, in file order. Once published, as they are now."),
    created_at: time,
    expires_at: time.nullable().describe("When the preview is discarded; null once published"),
  })
  .meta({ id: "Import" });

export type Import = z.output<typeof importRecord>;

/** Each client adds its own way of asking for `link=body` to this. */
export const LINK_BLOG_NOTICE = "Most of this feed's entries point to its own posts, so those posts would be shared.";

export const LINK_BLOG_WARNING = `${LINK_BLOG_NOTICE} To share the first outside link in each post instead, import it again with link=body.`;

export const NOTE_STYLES = ["text", "markdown"] as const;

export type NoteStyle = (typeof NOTE_STYLES)[number];

export const EXPORT_FORMATS = ["json", "html", "markdown"] as const;

export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const importApi = {
  previewImport: operation({
    method: "post",
    path: "/api/imports",
    summary: "Preview a file of links",
    description: "Nothing is published. The preview is kept for an hour.",
    needsKey: true,
    query: z.object({
      name: z.string().optional().describe("The file's name, to list the import by. It is cut to 200 characters."),
      encoding: z.string().max(100).optional().describe("Overrules the detected one, such as windows-1251"),
      link: z
        .enum(["entry", "body"])
        .default("entry")
        .describe("In a feed, `body` takes the first outside link of each text"),
    }),
    upload: {
      types: ["application/octet-stream"],
      description: "The file, under any content type, also in a gzip or zip. Its format is detected by content.",
    },
    answers: { 201: { description: "The preview", schema: importRecord } },
  }),
  listImports: operation({
    method: "get",
    path: "/api/imports",
    summary: "List your imports and previews",
    needsKey: true,
    query: z.object(paging),
    answers: {
      200: { description: "Newest first", schema: z.object({ items: z.array(importRecord), next_cursor: nextCursor }) },
    },
  }),
  getImport: operation({
    method: "get",
    path: "/api/imports/{id}",
    summary: "Get an import or a preview",
    needsKey: true,
    answers: { 200: { description: "The import", schema: importRecord } },
  }),
  listImportEntries: operation({
    method: "get",
    path: "/api/imports/{id}/entries",
    summary: "List a preview's entries",
    description:
      "A page of a large preview can be short or empty, and still have a next_cursor. Once published, this is a 409.",
    needsKey: true,
    query: entryFilter,
    answers: {
      200: { description: "In file order", schema: z.object({ items: z.array(importEntry), next_cursor: nextCursor }) },
    },
  }),
  publishImport: operation({
    method: "post",
    path: "/api/imports/{id}/publish",
    summary: "Publish a preview",
    description: "Publishes the chosen entries in one step, and is safe to repeat. Without a body, it publishes all.",
    needsKey: true,
    body: importSelection,
    bodyBytes: LIMITS.selectionBytes,
    bodyOptional: true,
    answers: { 200: { description: "The import", schema: importRecord } },
  }),
  deleteImport: operation({
    method: "delete",
    path: "/api/imports/{id}",
    summary: "Undo an import, or discard a preview",
    description: "Its rewebs go, apart from pages that you have rewebbed yourself since.",
    needsKey: true,
    query: z.object({ only: z.enum(["preview"]).optional().describe("Refuse with a 409 if it has been published") }),
    answers: { 204: { description: "Undone" } },
  }),
  exportRewebs: operation({
    method: "get",
    path: "/api/export",
    summary: "Export your rewebs",
    needsKey: true,
    query: z.object({
      format: z.enum(EXPORT_FORMATS).default("json").describe("`html` is Netscape bookmarks"),
      notes: z.enum(NOTE_STYLES).default("text").describe("In a Markdown export, `markdown` keeps a note's formatting"),
      since: z
        .union([z.iso.date(), z.iso.datetime({ offset: true })], {
          error: "must be a date or a time with its zone, such as 2026-01-31 or 2026-01-31T09:30:00Z",
        })
        .optional()
        .describe("Only rewebs dated then or later"),
    }),
    answers: {
      200: {
        description: "A download, newest first. JSON and HTML import again.",
        types: ["application/json", "text/html", "text/markdown"],
        schema: z.object({
          format: z.literal("reweb"),
          version: z.literal(1),
          site_url: z.string(),
          exported_at: time,
          items: z.array(reweb),
        }),
      },
    },
  }),
};

/** The folder `a/b` gives `a` and `a/b`. */
export function withParents(path: string): string[] {
  return [...path.matchAll(/(?<!\/)\/|$/g)].map(({ index }) => path.slice(0, index));
}
