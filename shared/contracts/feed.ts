import { z } from "zod";
import { operation, paging, wholeNumber } from "./operation.ts";
import { periodParameter } from "./stats.ts";

export const REWEB_NAMESPACE = "https://reweb.rewildtheweb.org/ns";

export const FEED_TYPES = {
  rss: "application/rss+xml",
  atom: "application/atom+xml",
  json: "application/feed+json",
};

export type FeedFormat = keyof typeof FEED_TYPES;

export const feedView = z.object({ format: z.enum(["rss", "atom", "json"]).default("rss"), ...paging });

const author = z.object({ name: z.string(), url: z.string() });

const sharer = z.object({
  site_url: z.string(),
  name: z.string(),
  note: z.string().nullable().describe("Markdown"),
  note_html: z.string().nullable(),
  permalink: z.string(),
});

export type Sharer = z.output<typeof sharer>;

/** JSON Feed 1.1, as reweb writes it. */
export const jsonFeed = z
  .object({
    version: z.string(),
    title: z.string(),
    home_page_url: z.string(),
    feed_url: z.string(),
    description: z.string(),
    next_url: z.string().optional(),
    hubs: z.array(z.object({ type: z.string(), url: z.string() })).optional(),
    language: z.string().optional(),
    icon: z.string().optional(),
    authors: z.array(author).optional(),
    _reweb: z.object({ about: z.string(), copyright: z.string().optional() }),
    items: z.array(
      z.object({
        id: z.string().describe("The guid"),
        url: z.string(),
        title: z.string().describe("The link, while no title is known"),
        content_text: z.string().describe("The note or an empty string; about a page, the body as text"),
        content_html: z.string().optional().describe("The note as safe HTML; about a page, the body"),
        date_published: z.string(),
        authors: z.array(author).optional(),
        tags: z.array(z.string()).optional(),
        attachments: z
          .array(z.object({ url: z.string(), mime_type: z.string(), size_in_bytes: z.int().optional() }))
          .optional(),
        _reweb: z.object({
          count: z.int(),
          rewebbed_by: z.array(z.object({ site_url: z.string(), name: z.string() })).describe("The 5 latest others"),
          page: z.string().describe("The address of the page's conversation"),
          page_id: z.string(),
          id: z.string().optional().describe("The reweb's id, where the item is one reweb"),
          note: z.string().optional(),
          via: z.string().optional(),
          via_url: z
            .string()
            .optional()
            .describe("The address at which the page was found, where it says more than `via`"),
          post_url: z.string().optional().describe("The sharer's own post about the page"),
          permalink: z.string().optional().describe("The reweb's own page, where the item is one reweb"),
          summary: z.string().optional().describe("The page's own description, as plain text"),
          shared_by: z.array(sharer).optional().describe("The 10 earliest sharers, where the item is about a page"),
        }),
      }),
    ),
  })
  .meta({ id: "JsonFeed" });

export type JsonFeed = z.output<typeof jsonFeed>;

const digestPage = z.object({
  url: z.string(),
  title: z.string(),
  page_id: z.string(),
  page: z.string().describe("The address of the page's conversation"),
  count: z.int().describe("The sites that shared it within the period, imports aside"),
  summary: z.string().optional(),
  shared_by: z.array(sharer).describe("The period's earliest sharers. A long note is cut short."),
});

export const jsonDigest = jsonFeed
  .extend({
    items: z.array(
      z.object({
        id: z.string().describe("The guid"),
        url: z.string(),
        title: z.string(),
        content_text: z.string(),
        content_html: z.string(),
        date_published: z.string().describe("The end of the period"),
        _reweb: z.object({ pages: z.array(digestPage).describe("Best first") }),
      }),
    ),
  })
  .meta({ id: "JsonDigest" });

export type JsonDigest = z.output<typeof jsonDigest>;

export const DIGEST_PERIODS = ["day", "week"] as const;

export type DigestPeriod = (typeof DIGEST_PERIODS)[number];

const minSharers = wholeNumber().default(1).describe("Keep pages that at least this many of the sites shared");

const answers = {
  200: { description: "The feed", types: Object.values(FEED_TYPES), schema: jsonFeed },
  304: { description: "Unchanged, by If-None-Match or If-Modified-Since" },
};

export const feedApi = {
  getTrendingFeed: operation({
    method: "get",
    path: "/feed/trending",
    summary: "Follow what trends",
    query: feedView.extend({ period: periodParameter, min: wholeNumber().default(1).describe("The lowest score") }),
    answers,
  }),
  getLatestFeed: operation({
    method: "get",
    path: "/feed/latest",
    summary: "Follow or search everyone's rewebs",
    description: "Newest first, imports aside. A search may stop early with few items or none, and link to the rest.",
    query: feedView.extend({
      tag: z.string().max(500).optional().describe("Only rewebs with this tag, in any case"),
      q: z.string().optional().describe("Words that must all be in the title, note, tags or host"),
    }),
    answers,
  }),
  getMergedFeed: operation({
    method: "get",
    path: "/feed/merged",
    summary: "Follow several sites at once",
    description: "The latest 200 rewebs of each site, imports aside, with each page once.",
    query: feedView.extend({
      site: z.array(z.string()).describe("A site name or address. Repeat it for each, up to 100."),
      min: minSharers,
    }),
    answers,
  }),
  getHomeFeed: operation({
    method: "get",
    path: "/feed/home/{site}",
    summary: "Follow everyone whom a site follows",
    description:
      "What they shared in the last 30 days, imports aside, with each page once. A moved site is a 301, and a deleted one a 410.",
    query: feedView.extend({ min: minSharers }),
    answers,
  }),
  getDigestFeed: operation({
    method: "get",
    path: "/feed/digest",
    summary: "Follow the top pages, as one item a day or a week",
    description: "The latest 14 finished periods that have any pages, each with its top 10.",
    query: feedView.extend({
      period: z.enum(DIGEST_PERIODS).default("day").describe("In UTC; a week starts on Monday"),
      home: z.string().optional().describe("A site name or address. Only the sites that it follows then count."),
    }),
    answers: { ...answers, 200: { ...answers[200], schema: jsonDigest } },
  }),
  getPageFeed: operation({
    method: "get",
    path: "/feed/url",
    summary: "Follow everyone's rewebs of one page",
    query: feedView.extend({ url: z.string() }),
    answers,
  }),
  getDomainFeed: operation({
    method: "get",
    path: "/feed/domain",
    summary: "Follow who shares the pages of one host",
    query: feedView.extend({ host: z.string().describe("With or without www.") }),
    answers,
  }),
  getSiteFeed: operation({
    method: "get",
    path: "/feed/{site}",
    summary: "Follow a site's rewebs",
    description:
      "`site` is a site name or its address, plain or percent-encoded. A moved site is a 301, and a deleted one a 410.",
    query: feedView.extend({ tag: z.string().optional() }),
    answers,
  }),
};
