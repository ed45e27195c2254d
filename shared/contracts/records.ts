import { z } from "zod";

export const time = z.iso.datetime().describe("ISO 8601, in UTC");
export const pageIdField = z.string().describe("The SHA-256 of the page key, in hex");
export const nextCursor = z.string().nullable().describe("Pass it as `cursor` for the next page; null at the end");

export const profile = z
  .object({
    site_id: z.string().describe("Names the site for good"),
    site_url: z.string(),
    feed_url: z.string(),
    joined_at: time,
    title: z.string().nullable(),
    description: z.string().nullable(),
    language: z.string().nullable(),
    image_url: z.string().nullable(),
    copyright: z.string().nullable(),
    // A profile that an earlier release logged lacks this, which means true.
    webmentions: z.boolean().optional().describe("Whether the authors of the pages that the site rewebs are told"),
  })
  .meta({ id: "Profile" });

export type Profile = z.output<typeof profile>;

const enclosure = z.object({
  url: z.string(),
  type: z.string(),
  length: z.number().describe("In bytes; 0 when the server did not say"),
});

export type Enclosure = z.output<typeof enclosure>;

export const reweb = z
  .object({
    id: z.string(),
    site_id: z.string(),
    site_url: z.string(),
    url: z.string().describe("The link, cleaned"),
    page_id: pageIdField,
    title: z.string().nullable().describe("Null until known"),
    note: z.string().nullable().describe("Markdown"),
    tags: z.array(z.string()),
    via: z.string().nullable().describe("The site through which the page was found"),
    enclosure: enclosure.nullable().describe("For a link to audio or video"),
    guid: z.string(),
    import_id: z.string().nullable(),
    at: time,
    // The API always gives these four. Events that an earlier release logged lack them.
    summary: z.string().nullish().describe("The page's own description, as plain text of up to 300 characters"),
    page_url: z.string().nullish().describe("The page's own address, where the link is an alias of it"),
    post_url: z.string().nullish().describe("The member's own post about the page"),
    via_url: z.string().nullish().describe("The address at which the page was found"),
  })
  .meta({ id: "Reweb" });

export type Reweb = z.output<typeof reweb>;

export const PERIODS = ["day", "week", "month"] as const;

export type Period = (typeof PERIODS)[number];

export const trending = z
  .object({
    period: z.enum(PERIODS),
    items: z.array(
      z.object({
        url: z.string(),
        page_id: pageIdField,
        title: z.string().nullable(),
        count: z.int().describe("Sites that reweb the page now"),
        score: z.number().describe("Orders the list; its formula may change"),
      }),
    ),
  })
  .meta({ id: "Trending" });

export type Trending = z.output<typeof trending>;

export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string().describe("Stable, for programs"),
    detail: z.string().describe("What was wrong and what to do, for people"),
  })
  .meta({ id: "Problem" });
