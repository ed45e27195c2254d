import { z } from "zod";
import { importRecord } from "./imports.ts";
import { LIMITS } from "./limits.ts";
import { operation } from "./operation.ts";
import { nextCursor, time } from "./records.ts";

const link = z
  .enum(["entry", "body"])
  .describe("`entry` is the page that an entry points to, and `body` the first outside link in its text");

export const newSource = z.object({
  url: z.string().describe("An RSS, Atom or JSON feed, or a page that names one"),
  link: link.nullish(),
  tag: z.string().nullish().describe("Use only the entries that have this tag"),
});

export const sourceChanges = z.object({ link: link.optional(), tag: newSource.shape.tag });

const sampleEntry = z.object({
  url: z.string(),
  title: z.string().nullable(),
  note: z.string().nullable().describe("Markdown"),
  tags: z.array(z.string()),
  post_url: z.string().nullable(),
  at: time.nullable(),
});

export type SampleEntry = z.output<typeof sampleEntry>;

const sourcePreview = z.object({
  url: z.string().describe("The feed's address. It may hold a secret, so only you are shown it."),
  link,
  tag: z.string().nullable(),
  sample: z.array(sampleEntry).describe("How its latest entries read, newest first"),
  skipped: z
    .object({ private: z.int(), no_link: z.int(), untagged: z.int() })
    .describe("How many of the feed's entries would be left out, and why"),
});

export type SourcePreview = z.output<typeof sourcePreview>;

const source = z
  .object({
    id: z.string(),
    ...sourcePreview.shape,
    checked_at: time,
    error: z.string().nullable().describe("What needs your attention, as a sentence"),
    held_back: z.int().describe("Entries that came too many at once, since you last asked for an import's preview"),
    last_added_at: time.nullable(),
    created_at: time,
  })
  .meta({ id: "Source" });

export type Source = z.output<typeof source>;

export const sourceApi = {
  createSource: operation({
    method: "post",
    path: "/api/sources",
    summary: "Connect a feed, whose new entries become your rewebs",
    description: `The entries that it has now are not published. A site may have ${LIMITS.sources} sources.`,
    needsKey: true,
    body: newSource,
    answers: {
      200: { description: "You had connected this feed, with the same `link` and `tag`", schema: source },
      201: { description: "The new source", schema: source },
    },
  }),
  previewSource: operation({
    method: "post",
    path: "/api/sources/preview",
    summary: "See how a feed would read, without connecting it",
    needsKey: true,
    body: newSource,
    answers: { 200: { description: "Nothing was stored", schema: sourcePreview } },
  }),
  listSources: operation({
    method: "get",
    path: "/api/sources",
    summary: "List your sources",
    needsKey: true,
    answers: {
      200: { description: "Newest first", schema: z.object({ items: z.array(source), next_cursor: nextCursor }) },
    },
  }),
  updateSource: operation({
    method: "patch",
    path: "/api/sources/{id}",
    summary: "Change a source's rules",
    description:
      "An absent field stays. A null or empty tag removes it. The entries that the feed has now are not published.",
    needsKey: true,
    body: sourceChanges,
    answers: { 200: { description: "The source", schema: source } },
  }),
  deleteSource: operation({
    method: "delete",
    path: "/api/sources/{id}",
    summary: "Disconnect a source",
    needsKey: true,
    answers: { 204: { description: "Disconnected. Its rewebs stay." } },
  }),
  checkSource: operation({
    method: "post",
    path: "/api/sources/{id}/check",
    summary: "Check a source now",
    description: "A feed that cannot be read is a 200 too, with an `error`.",
    needsKey: true,
    answers: {
      200: {
        description: "The source",
        schema: z.object({ ...source.shape, added: z.int().describe("How many rewebs this check made") }),
      },
    },
  }),
  importSource: operation({
    method: "post",
    path: "/api/sources/{id}/import",
    summary: "Preview an import of the entries that a source has now",
    needsKey: true,
    answers: { 201: { description: "The preview", schema: importRecord } },
  }),
};

export function haveSameRules(a: Pick<Source, "link" | "tag">, b: Pick<Source, "link" | "tag">): boolean {
  return a.link === b.link && a.tag === b.tag;
}
