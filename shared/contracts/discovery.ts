import { z } from "zod";
import { feedApi, feedView } from "./feed.ts";
import { siteUrl } from "./identity.ts";
import { limitParameter, operation } from "./operation.ts";
import { profile, time } from "./records.ts";

export const siteActivity = z.object({
  site_url: z.string(),
  last_shared_at: time.nullable().describe("Null if it has no rewebs"),
  tags: z
    .array(z.object({ tag: z.string(), count: z.int() }))
    .describe("The 10 most used in its latest 50 rewebs, most used first"),
});

export type SiteActivity = z.output<typeof siteActivity>;

export const similarSite = z.object({ ...profile.shape, shared_pages: z.int().describe("Pages that both shared") });

export type SimilarSite = z.output<typeof similarSite>;

export const discoveryApi = {
  getSiteActivity: operation({
    method: "get",
    path: "/api/sites/activity",
    summary: "See when some sites last shared, and about what",
    query: z.object({ site_url: z.array(z.string()).describe("A site's address. Repeat it for each, up to 100.") }),
    answers: {
      200: { description: "The members among them, in order", schema: z.object({ items: z.array(siteActivity) }) },
    },
  }),
  getSimilarSites: operation({
    method: "get",
    path: "/api/sites/similar",
    summary: "Find sites that shared the same pages as a site",
    description: "It compares the site's latest 200 rewebs with the latest 25 sharers of each.",
    query: z.object({ site_url: siteUrl, limit: limitParameter(10, 50) }),
    answers: { 200: { description: "Most pages in common first", schema: z.object({ items: z.array(similarSite) }) } },
  }),
  getViaFeed: operation({
    method: "get",
    path: "/feed/via",
    summary: "Follow the rewebs that credit a site",
    query: feedView.extend({ site: z.string().describe("A site name or address") }),
    answers: feedApi.getSiteFeed.answers,
  }),
};
