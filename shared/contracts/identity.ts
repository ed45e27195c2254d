import { z } from "zod";
import { operation, paging } from "./operation.ts";
import { nextCursor, profile, time } from "./records.ts";

export const siteUrl = z.string().describe("A website's address. Without a scheme, it is https.");
const invite = z.string().nullish();
const clearable = z.string().nullish();

export const siteList = z.object({ items: z.array(profile), next_cursor: nextCursor });

export const registration = z.object({
  site_url: z.string(),
  token: z.string().describe("Public: it goes on the site"),
  tag: z.string().describe("The token as a tag for the page's head"),
  claim: z.string().describe("Secret: it is exchanged for a key"),
  expires_at: time,
  already_joined: z.boolean(),
  similar_site: z.string().nullable().describe("A member whose address differs only by www."),
  moved_to: z.string().nullable().describe("Where the member that had this address has moved to"),
  accepts_description: z.boolean().describe("Whether the token also counts in the page's description"),
});

export const verification = z.object({
  site_url: z.string(),
  api_key: z.string().describe("Shown once"),
  feed_url: z.string(),
  revoked_keys: z.int(),
});

export const profileChanges = z.object({
  title: clearable,
  description: clearable,
  language: clearable.describe("A language tag, such as en or pt-BR"),
  image_url: clearable,
  copyright: clearable,
  webmentions: z.boolean().nullish().describe("Whether to tell the authors of the pages that you reweb. Null is true."),
});

const siteLanguage = z.object({ site_url: z.string(), language: z.string() });

export type SiteLanguage = z.output<typeof siteLanguage>;

export const identityApi = {
  register: operation({
    method: "post",
    path: "/api/register",
    summary: "Begin to join, or to recover a lost key",
    description:
      "Where joining is not open, an address that is no member needs an invite, or the full key of a site that is moving there.",
    body: z.object({ site_url: siteUrl, invite: invite.describe("An invite's code or link") }),
    answers: { 201: { description: "A token to publish, and a claim that lasts 7 days", schema: registration } },
  }),
  verify: operation({
    method: "post",
    path: "/api/verify",
    summary: "Check the proof and get a key",
    description:
      "Every earlier key of the site is revoked. A failed check is a 422 and can be retried. For 10 minutes after it succeeds it can be repeated, which replaces the key that it issued.",
    body: z.object({
      claim: z.string(),
      invite: invite.describe("For a claim that was registered without an invite, or whose invite has lapsed"),
      only_new: z
        .boolean()
        .optional()
        .describe("Answers 409 already_joined, and revokes nothing, if the site has become a member"),
      same_key: z
        .boolean()
        .optional()
        .describe(
          "A repeat gives the same answer. The key is derived from the claim, so discard the claim afterwards.",
        ),
      move: z
        .boolean()
        .optional()
        .describe(
          "Gives the address to the site whose full key is sent, and answers with that key. The old address must hold the token too, or redirect to the new one.",
        ),
    }),
    answers: { 200: { description: "The site is proven", schema: verification } },
  }),
  getMe: operation({
    method: "get",
    path: "/api/me",
    summary: "Read your profile",
    needsKey: true,
    scope: "share",
    answers: { 200: { description: "The profile", schema: profile } },
  }),
  updateMe: operation({
    method: "patch",
    path: "/api/me",
    summary: "Change your profile",
    description: "An absent field stays. Null or an empty string clears it. site_url is ignored: verify moves a site.",
    needsKey: true,
    body: profileChanges,
    answers: { 200: { description: "The profile", schema: profile } },
  }),
  deleteMe: operation({
    method: "delete",
    path: "/api/me",
    summary: "Delete your site, its keys and all its rewebs",
    needsKey: true,
    answers: { 204: { description: "Deleted" } },
  }),
  getSite: operation({
    method: "get",
    path: "/api/site",
    summary: "Read a site's public profile",
    query: z.object({ site_url: siteUrl }),
    answers: { 200: { description: "The profile", schema: profile } },
  }),
  listSiteLanguages: operation({
    method: "get",
    path: "/api/sites/languages",
    summary: "See which language some sites write in",
    query: z.object({ site_url: z.array(z.string()).describe("A site's address. Repeat it for each, up to 100.") }),
    answers: {
      200: { description: "The members among them that say", schema: z.object({ items: z.array(siteLanguage) }) },
    },
  }),
  listSites: operation({
    method: "get",
    path: "/api/sites",
    summary: "List or search the members",
    query: z.object({
      q: z.string().optional().describe("Words that are all in the site's name, title or description"),
      sort: z.enum(["joined", "followers"]).default("joined").describe("Newest first, or most followed first"),
      ...paging,
    }),
    answers: { 200: { description: "The members", schema: siteList } },
  }),
};
