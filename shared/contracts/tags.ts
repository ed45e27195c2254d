import { z } from "zod";
import { limitParameter, operation } from "./operation.ts";

const tagCount = z.object({ tag: z.string(), count: z.int().describe("How many of your rewebs have it") });

export type TagCount = z.output<typeof tagCount>;

export const tagApi = {
  listTags: operation({
    method: "get",
    path: "/api/tags",
    summary: "List your tags",
    description: "Spellings that differ only in case are one tag, shown as you most often wrote it.",
    needsKey: true,
    scope: "share",
    query: z.object({ limit: limitParameter(10_000, 10_000) }),
    answers: { 200: { description: "Most used first", schema: z.object({ items: z.array(tagCount) }) } },
  }),
  renameTag: operation({
    method: "post",
    path: "/api/tags/rename",
    summary: "Rename, merge or remove a tag",
    description: "Changes all your rewebs that have the tag, as one write. Feeds follow gradually.",
    needsKey: true,
    body: z.object({
      from: z.string().describe("The tag, in any case"),
      to: z.string().nullable().describe("Its new name, which may be another of your tags. Null removes it."),
    }),
    answers: { 200: { description: "How many rewebs changed", schema: z.object({ changed: z.int() }) } },
  }),
};
