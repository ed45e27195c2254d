import { discoveryApi } from "../../../shared/contracts/discovery.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { LATEST, nameDigestOf, siteTopic } from "../cache/topics.ts";
import { viaTerm } from "../latest/terms.ts";
import type { FeedRequest } from "./feed.ts";
import { readLatest } from "./latest.ts";
import { followMove } from "./moved.ts";
import { titleOn } from "./titles.ts";

/** The rewebs that credit a site, which need not be a member. */
export function viaFeed(url: string): FeedRequest {
  const { site, ...options } = readQuery(url, discoveryApi.getViaFeed.query);
  const siteUrl = parseSiteUrl(site);
  const name = siteName(siteUrl);
  return {
    path: "/feed/via",
    parameters: [["site", name]],
    options,
    namePlace: { parameter: "site" },
    costly: true,
    async read(context) {
      await followMove(context, siteUrl);
      const description = `Who passed on what they found through ${name}`;
      const title = titleOn(context.instanceName, `Rewebs via ${name}`);
      const channel = { title, link: context.publicUrl, description };
      const page = await readLatest(context, { terms: [viaTerm(siteUrl)], topic: LATEST, channel }, options);
      return { ...page, topics: [...page.topics, siteTopic(nameDigestOf(siteUrl))] };
    },
  };
}
