import { z } from "zod";
import { operation, paging } from "./operation.ts";
import { nextCursor, reweb } from "./records.ts";

const rewebChanges = z.object({
  title: z.string().nullish().describe("Cut at 1,000 characters. Without one, the page's own is fetched."),
  note: z.string().nullish().describe("Markdown, up to 5,000 characters"),
  tags: z
    .union([z.array(z.string()), z.literal("")], { error: "must be a list of strings" })
    .nullish()
    .describe("Up to 30, of 64 characters"),
  via: z.string().nullish().describe("The site through which you found the page, or the very address"),
  via_url: z.string().nullish().describe("The address at which you found the page. It defaults to `via` as given."),
  post_url: z.string().nullish().describe("Your own post about the page. It is cleaned like a link."),
});

export const newReweb = z.object({
  url: z.string().describe("An http or https link. Trackers, wrappers and credentials are removed."),
  ...rewebChanges.shape,
  if_absent: z.boolean().nullish().describe("Change nothing if you have already rewebbed the page"),
});

const blockedMark = z.object({
  blocked: z
    .literal(true)
    .optional()
    .describe("Present while the operator blocks its page. It then shows only to you."),
});

// With `extend`, the OpenAPI document would copy the fields, and generated clients would lose their Reweb type here.
const ownReweb = reweb.and(blockedMark);

export type OwnReweb = z.output<typeof ownReweb>;

export const ingestApi = {
  createReweb: operation({
    method: "post",
    path: "/api/rewebs",
    summary: "Reweb a page",
    description: "A site rewebs a page at most once, so a retry never duplicates.",
    needsKey: true,
    scope: "share",
    body: newReweb,
    answers: {
      200: { description: "You had rewebbed this page; the given fields were updated", schema: reweb },
      201: { description: "The new reweb", schema: reweb },
    },
  }),
  listRewebs: operation({
    method: "get",
    path: "/api/rewebs",
    summary: "List or search your rewebs",
    description: "A long search may stop early with few items or none. Go on until `next_cursor` is null.",
    needsKey: true,
    scope: "share",
    query: z.object({
      url: z.string().optional().describe("Only your reweb of this page"),
      tag: z.string().optional(),
      q: z
        .string()
        .max(500)
        .optional()
        .describe("Words, or parts of words, that must all be in the title, note, tags or link"),
      ...paging,
    }),
    answers: {
      200: { description: "Newest first", schema: z.object({ items: z.array(ownReweb), next_cursor: nextCursor }) },
    },
  }),
  updateReweb: operation({
    method: "patch",
    path: "/api/rewebs/{id}",
    summary: "Edit a reweb",
    description:
      "An absent field stays. Null, an empty string or an empty list clears it. url is ignored: a link cannot change.",
    needsKey: true,
    scope: "share",
    body: rewebChanges,
    answers: { 200: { description: "The reweb", schema: ownReweb } },
  }),
  deleteReweb: operation({
    method: "delete",
    path: "/api/rewebs/{id}",
    summary: "Delete a reweb",
    needsKey: true,
    scope: "share",
    answers: { 204: { description: "Deleted" } },
  }),
};
