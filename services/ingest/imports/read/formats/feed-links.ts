import { decodeHTML } from "entities";
import { LINK_BLOG_WARNING } from "../../../../../shared/contracts/imports.ts";
import { bareHostname } from "../../../../../shared/links/parse-url.ts";
import type { RawEntry, ReadContext } from "../entry.ts";
import { webAddress } from "../html-markdown.ts";
import { markupScanner } from "../markup-scanner.ts";

/** A feed's entry, before it is settled which of its links it is about. */
export type FeedEntry = RawEntry & {
  /** A second link, such as `external_url` or `rel="related"`. Blogs differ on which of the two is their own post. */
  related?: string;
  /** Its text, as HTML. */
  body: string;
};

const ENTRIES_SAMPLED = 200;
const BARE_LINK = /https?:\/\/[^\s<>"\]]+/gi;
const HOST = /^\s*https?:\/\/(?:[^/?#@\s]*@)?([^/?#:\s]{1,255})/i;
const PICTURE = /\.(jpe?g|png|gif|webp|avif|svg)(\?|$)/i;

/** Settles the link of each entry in one feed. `siteLinks` are the feed's links to its site and to itself. */
export function feedLinks(siteLinks: (string | undefined)[], { link, address, warn }: ReadContext) {
  const siteHosts = new Set([...siteLinks, address].flatMap((each) => hostOf(each) ?? []));
  const hostsPointedTo = new Set<string | undefined>();
  let entries = 0;
  let postsAboutLinks = 0;

  /** Changes the entry in place, because copies make reading a large feed much slower. */
  function settle(entry: FeedEntry): RawEntry {
    const { related, body } = entry;
    const id = entry.entry_id?.trim();
    const idHost = siteHosts.size > 0 ? undefined : hostOf(id?.replace(/^tag:([^,]+),.*/, "https://$1"));
    const isOwn = (address: string | undefined) => {
      const host = hostOf(address);
      return host !== undefined && (siteHosts.size > 0 ? siteHosts.has(host) : host === idHost);
    };
    const isRelatedOutside = hostOf(related) !== undefined && !isOwn(related);
    const url = isRelatedOutside ? related : (entry.url ?? related);
    const ownPage = entry.post_url ?? (isRelatedOutside ? entry.url : [entry.url, related, id].find(isOwn));
    const page = ownPage ?? entry.url;
    const outsideLink = () => firstOutsideLink(body, page?.trim(), siteHosts);

    if (link === "body") {
      return Object.assign(entry, { url: outsideLink() ?? (isRelatedOutside ? related : undefined), post_url: page });
    }
    if (!entry.private && entries < ENTRIES_SAMPLED) {
      entries++;
      hostsPointedTo.add(hostOf(url));
      if ((siteHosts.size === 0 || isOwn(url)) && outsideLink()) postsAboutLinks++;
    }
    return Object.assign(entry, { url, post_url: ownPage });
  }

  function end() {
    // In a feed that names no site, the entries are its own posts if they all share a host.
    const canBeOwnPosts = siteHosts.size > 0 || (hostsPointedTo.size === 1 && entries > 1);
    if (canBeOwnPosts && postsAboutLinks > 0 && 2 * postsAboutLinks >= entries) warn(LINK_BLOG_WARNING);
  }

  return { settle, end };
}

function hostOf(address: string | undefined): string | undefined {
  const host = address?.match(HOST)?.[1];
  return host && bareHostname(host.toLowerCase());
}

/** Mentions, hashtags, pictures and links to the site itself are not what a post is about. */
function firstOutsideLink(html: string, page: string | undefined, siteHosts: Set<string>): string | undefined {
  const pageHost = hostOf(page);
  let found: string | undefined;
  let anchor: { url: string | undefined; label: string } | undefined;

  function consider(url: string | undefined) {
    const host = found ? undefined : hostOf(url);
    if (host && host !== pageHost && !siteHosts.has(host)) found = url;
  }

  const scanner = markupScanner("html", {
    open(name, attributes) {
      if (name !== "a" || found) return;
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
