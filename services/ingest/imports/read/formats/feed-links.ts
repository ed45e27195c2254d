import { decodeHTML } from "entities";
import { LINK_BLOG_WARNING } from "../../../../../shared/contracts/imports.ts";
import { baseAddress } from "../base-address.ts";
import type { RawEntry, ReadContext } from "../entry.ts";
import { webAddress } from "../html-markdown.ts";
import { markupScanner } from "../markup-scanner.ts";
import { hostOf, type SiteTest, siteTests } from "./feed-sites.ts";

/** A feed's entry, before it is settled which of its links it is about. */
export type FeedEntry = RawEntry & {
  /** A second link, such as `external_url` or `rel="related"`. Blogs differ on which of the two is their own post. */
  related?: string;
  /** Its text, as HTML. */
  body: string;
};

const ENTRIES_SAMPLED = 200;
const MAX_ANCHORS = 400;
const BARE_LINK = /https?:\/\/[^\s<>"\]]+/gi;
const PICTURE = /\.(jpe?g|png|gif|webp|avif|svg)(\?|$)/i;

/** Settles the link of each entry in one feed. `siteLinks` are the feed's links to its site and to itself. */
export function feedLinks(siteLinks: (string | undefined)[], { link, address, voting, warn }: ReadContext) {
  const siteTest = siteTests(voting);
  const namesSite = [...siteLinks, address].some(hostOf);
  const isOnSite = siteTest([...siteLinks, address]);
  const hostsPointedTo = new Set<string | undefined>();
  let entries = 0;
  let postsAboutLinks = 0;

  /** Changes the entry in place, because copies make reading a large feed much slower. */
  function settle(entry: FeedEntry): RawEntry {
    const { related, body } = entry;
    const id = entry.entry_id?.trim();
    const isOwn = namesSite ? isOnSite : siteTest([id?.replace(/^tag:([^,]+),.*/, "https://$1")]);
    const isRelatedOutside = hostOf(related) !== undefined && !isOwn(related);
    const url = isRelatedOutside ? related : (entry.url ?? related);
    const ownPage = entry.post_url ?? (isRelatedOutside ? entry.url : [entry.url, related, id].find(isOwn));
    const page = ownPage ?? entry.url;
    const outsideLink = () => firstOutsideLink(body, baseAddress(page?.trim()), [isOnSite, siteTest([page])]);

    if (link === "body") {
      return Object.assign(entry, { url: outsideLink() ?? (isRelatedOutside ? related : undefined), post_url: page });
    }
    if (!entry.private && entries < ENTRIES_SAMPLED) {
      entries++;
      hostsPointedTo.add(hostOf(url));
      if ((!namesSite || isOwn(url)) && outsideLink()) postsAboutLinks++;
    }
    return Object.assign(entry, { url, post_url: ownPage });
  }

  function end() {
    // In a feed that names no site, the entries are its own posts if they all share a host.
    const canBeOwnPosts = namesSite || (hostsPointedTo.size === 1 && entries > 1);
    if (canBeOwnPosts && postsAboutLinks > 0 && 2 * postsAboutLinks >= entries) warn(LINK_BLOG_WARNING);
  }

  return { settle, end };
}

/** Mentions, hashtags, pictures and links to the site itself are not what a post is about. */
function firstOutsideLink(html: string, page: string | undefined, ownSites: SiteTest[]): string | undefined {
  let found: string | undefined;
  let anchors = 0;
  let anchor: { url: string | undefined; label: string } | undefined;

  function consider(url: string | undefined) {
    if (!found && hostOf(url) && !ownSites.some((isOnSite) => isOnSite(url))) found = url;
  }

  const scanner = markupScanner("html", {
    open(name, attributes) {
      if (name !== "a" || found || ++anchors > MAX_ANCHORS) return;
      const isTagOrMention = /\b(mention|hashtag|tag)\b/.test(`${attributes.get("class")} ${attributes.get("rel")}`);
      anchor = { url: isTagOrMention ? undefined : webAddress(attributes.get("href"), page), label: "" };
    },
    close(name) {
      if (name !== "a" || !anchor) return;
      const { url = "", label } = anchor;
      anchor = undefined;
      if (!/^[@#]\S+$/.test(label.trim()) && (label.trim() || !PICTURE.test(url))) consider(url);
    },
    text(raw) {
      if (anchor) anchor.label += raw;
      else if (!found) for (const [url] of decodeHTML(raw).matchAll(BARE_LINK)) consider(withoutPunctuation(url));
    },
  });
  scanner.write(html);
  scanner.end();
  return found;
}

/** A closing bracket belongs to the address only if the address opened it. */
function withoutPunctuation(url: string): string {
  return url.replace(url.includes("(") ? /[.,;:!?'”…]{1,5}$/ : /[.,;:!?'”…)]{1,5}$/, "");
}
