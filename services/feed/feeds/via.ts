import { discoveryApi } from "../../../shared/contracts/discovery.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { LATEST } from "../cache/topics.ts";
import { viaTerm } from "../latest/terms.ts";
import type { FeedRequest } from "./feed.ts";
import { readLatest } from "./latest.ts";

/** The rewebs that credit a site, which need not be a member. */
export function viaFeed(url: string): FeedRequest {
  const { site, ...options } = readQuery(url, discoveryApi.getViaFeed.query);
  const siteUrl = parseSiteUrl(site);
  const name = siteName(siteUrl);
  return {
    path: "/feed/via",
    parameters: [["site", name]],
    options,
    costly: true,
    read(context) {
      const description = `Who passed on what they found through ${name}`;
      const channel = { title: `Rewebs via ${name}`, link: context.publicUrl, description };
      return readLatest(context, { terms: [viaTerm(siteUrl)], topic: LATEST, channel }, options);
    },
  };
}
