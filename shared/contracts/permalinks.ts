import { z } from "zod";
import { operation } from "./operation.ts";
import { profile, reweb } from "./records.ts";

export const permalink = z
  .object({
    ...reweb.pick({ id: true, url: true, page_id: true, title: true, note: true, tags: true }).shape,
    ...reweb.pick({ via: true, enclosure: true, at: true }).shape,
    note_html: z.string().nullable().describe("The note as safe HTML"),
    summary: z.string().nullable().describe("The page's own description, as plain text"),
    page_url: z.string().nullable().describe("The page's own address, where `url` is an alias of it"),
    post_url: z.string().nullable().describe("The author's own post about the page"),
    via_url: z.string().nullable().describe("The address at which the page was found"),
    permalink: z.string().describe("The address of this reweb on the website"),
    count: z.int().describe("Sites that reweb the page now"),
    author: profile,
  })
  .meta({ id: "Permalink" });

export type Permalink = z.output<typeof permalink>;

export const permalinkApi = {
  getPermalink: operation({
    method: "get",
    path: "/api/permalinks/{id}",
    summary: "Read anyone's reweb, with its author",
    description: "It is a 410 once the reweb or its site is deleted, and while the site is banned.",
    answers: { 200: { description: "The reweb", schema: permalink } },
  }),
};
