import { z } from "zod";
import { operation, paging } from "./operation.ts";
import { nextCursor, reweb, time } from "./records.ts";

const importItem = reweb
  .pick({ url: true, title: true, note: true, tags: true })
  .extend({ at: time.nullable().describe("Null if the file's date is missing or future: publishing dates it then") });

export type ImportItem = z.output<typeof importItem>;

export const importRecord = z
  .object({
    id: z.string(),
    format: z.string().describe("What the file was found to be"),
    published: z.boolean(),
    draining: z.boolean().describe("True from publishing until its rewebs show in every feed and count"),
    new: z.int().describe("The entries to add, or that publishing added"),
    skipped: z.object({
      private: z.int().describe("Marked private in the file, and never stored"),
      unsupported: z.int().describe("Without a usable http or https link"),
      duplicate: z.int().describe("For a page that is earlier in the file, or that you have rewebbed"),
    }),
    shortened: z.int().describe("New entries whose note or tags were cut to the limits"),
    items: z.array(importItem).describe("The first 100, in file order. Once published, as they are now."),
    created_at: time,
    expires_at: time.nullable().describe("When the preview is discarded; null once published"),
  })
  .meta({ id: "Import" });

export type Import = z.output<typeof importRecord>;

export const EXPORT_FORMATS = ["json", "html", "markdown"] as const;

export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const importApi = {
  previewImport: operation({
    method: "post",
    path: "/api/imports",
    summary: "Preview a file of links",
    description: "Nothing is published. The preview is kept for an hour.",
    needsKey: true,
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
  publishImport: operation({
    method: "post",
    path: "/api/imports/{id}/publish",
    summary: "Publish a preview",
    description: "All or nothing, and safe to repeat.",
    needsKey: true,
    answers: { 200: { description: "The import", schema: importRecord } },
  }),
  deleteImport: operation({
    method: "delete",
    path: "/api/imports/{id}",
    summary: "Undo an import, or discard a preview",
    description: "Its rewebs go, apart from pages that you have rewebbed yourself since.",
    needsKey: true,
    answers: { 204: { description: "Undone" } },
  }),
  exportRewebs: operation({
    method: "get",
    path: "/api/export",
    summary: "Export your rewebs",
    needsKey: true,
    query: z.object({
      format: z.enum(EXPORT_FORMATS).default("json").describe("`html` is Netscape bookmarks"),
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
