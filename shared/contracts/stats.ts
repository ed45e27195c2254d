import { z } from "zod";
import { cursorParameter, limitParameter, operation } from "./operation.ts";
import { nextCursor, PERIODS, pageIdField, time, trending } from "./records.ts";

export const periodParameter = z.enum(PERIODS).default("week").describe("A rolling window; a month is 30 days");

const pageInfo = z.object({
  url: z.string(),
  page_id: pageIdField.nullable().describe("Null for a URL that cannot be rewebbed"),
  title: z.string().nullable(),
  count: z.int(),
  rewebbed_by: z.array(z.object({ site_url: z.string(), at: time })),
  next_cursor: nextCursor,
});

export type PageInfo = z.output<typeof pageInfo>;

export const statsApi = {
  getPageInfo: operation({
    method: "get",
    path: "/api/url/info",
    summary: "See who rewebbed a page",
    query: z.object({ url: z.string(), limit: limitParameter(1000, 1000), cursor: cursorParameter }),
    answers: { 200: { description: "Newest first; count 0 for a page that nobody rewebbed", schema: pageInfo } },
  }),
  getTrending: operation({
    method: "get",
    path: "/api/trending",
    summary: "See what trends",
    query: z.object({ period: periodParameter, limit: limitParameter() }),
    answers: { 200: { description: "Best first", schema: trending } },
  }),
  getCounts: operation({
    method: "get",
    path: "/api/url/counts",
    summary: "Get a page's count without naming the page",
    query: z.object({
      prefix: z
        .string()
        .regex(/^[0-9a-fA-F]{4,8}$/, "must be 4 to 8 hex digits")
        .describe("The start of a page_id"),
      key_version: z.coerce
        .number()
        .int()
        .min(1)
        .default(1)
        .describe(
          "The version of the link rules that made the id. One above the server's is answered in the server's.",
        ),
    }),
    answers: {
      200: {
        description: "The count of every page whose id starts so",
        schema: z.object({ key_version: z.int(), counts: z.record(z.string(), z.int()) }),
      },
    },
  }),
};
