import { z } from "zod";
import { siteList, siteUrl } from "./identity.ts";
import { operation, paging } from "./operation.ts";
import { profile } from "./records.ts";

export const OPML_TYPE = "text/x-opml";

const followed = z.string().describe("A member's address or name, or the address of its feed or page on this reweb");

export const followCounts = z.object({
  site_url: z.string(),
  follows: z.int().describe("How many sites it follows"),
  followers: z.int(),
  followed: z.boolean().optional().describe("Whether `follower` follows it. Only there when `follower` is given."),
});

export type FollowCounts = z.output<typeof followCounts>;

export const followApi = {
  follow: operation({
    method: "post",
    path: "/api/follows",
    summary: "Follow a site",
    description: "Follows are public. A site may follow up to 1,000 others. A site that is no member is a 404.",
    needsKey: true,
    body: z.object({ site_url: followed }),
    answers: {
      200: { description: "You already followed this site", schema: profile },
      201: { description: "The site that you now follow", schema: profile },
    },
  }),
  unfollow: operation({
    method: "delete",
    path: "/api/follows",
    summary: "Stop following a site",
    needsKey: true,
    query: z.object({ site_url: followed }),
    answers: { 204: { description: "You do not follow it, whether or not you did" } },
  }),
  listFollows: operation({
    method: "get",
    path: "/api/follows",
    summary: "List the sites that a site follows",
    query: z.object({
      site_url: siteUrl,
      format: z.enum(["json", "opml"]).default("json").describe("OPML lists them all, for a feed reader"),
      ...paging,
    }),
    answers: { 200: { description: "Latest follow first", schema: siteList, types: ["application/json", OPML_TYPE] } },
  }),
  listFollowers: operation({
    method: "get",
    path: "/api/followers",
    summary: "List the sites that follow a site",
    query: z.object({ site_url: siteUrl, ...paging }),
    answers: { 200: { description: "Latest follow first", schema: siteList } },
  }),
  getFollowCounts: operation({
    method: "get",
    path: "/api/follows/counts",
    summary: "Count the follows and followers of some sites",
    query: z.object({
      site_url: z.array(z.string()).describe("A site's address. Repeat it for each, up to 100."),
      follower: siteUrl.optional().describe("Also say whether this site follows each"),
    }),
    answers: {
      200: { description: "The members among them, in order", schema: z.object({ items: z.array(followCounts) }) },
    },
  }),
  matchSites: operation({
    method: "post",
    path: "/api/sites/match",
    summary: "Find the members in a feed reader's subscriptions",
    description: "It needs no key, and stores nothing.",
    upload: { types: [OPML_TYPE, "application/xml"], description: "An OPML file of up to 2 MiB" },
    answers: {
      200: {
        description:
          "The members whose site or feed the file names, in its order; at most 2,000, and 4 MiB of profiles",
        schema: z.object({ items: z.array(profile) }),
      },
    },
  }),
};
