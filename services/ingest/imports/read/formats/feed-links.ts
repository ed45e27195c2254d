import { decodeHTML } from "entities";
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
const PICTURE = /\.(jpe?g|png|gif|webp|avif|svg)(\?|$)/i;
const OWN_POSTS =
  "Most of this feed's entries point to its own posts, so those posts would be shared. " +
  "To share the first outside link in each post instead, import it again with link=body.";

/** Settles the link of each entry in one feed. `siteLinks` are the feed's links to its site and to itself. */
export function feedLinks(siteLinks: (string | undefined)[], { link, address, warn }: ReadContext) {
  const siteHosts = new Set([...siteLinks, address].flatMap((each) => hostOf(each) ?? []));
  let entries = 0;
  let postsAboutLinks = 0;

  function settle({ related, body, ...entry }: FeedEntry): RawEntry {
    const id = entry.entry_id?.trim();
    const idHost = hostOf(id?.replace(/^tag:([^,]+),.*/, "https://$1"));
    const isOwn = (address: string | undefined) => {
      const host = hostOf(address);
      return host !== undefined && (siteHosts.size > 0 ? siteHosts.has(host) : host === idHost);
    };
    const isRelatedOutside = hostOf(related) !== undefined && !isOwn(related);
    const url = isRelatedOutside ? related : (entry.url ?? related);
    const ownPage = isRelatedOutside ? entry.url : [entry.url, related, id].find(isOwn);
    const page = ownPage ?? entry.url;
    const outsideLink = () => firstOutsideLink(body, page?.trim(), siteHosts);

    if (link === "body") {
      return { ...entry, url: outsideLink() ?? (isRelatedOutside ? related : undefined), post_url: page };
    }
    if (!entry.private && entries < ENTRIES_SAMPLED) {
      entries++;
      if (isOwn(url) && outsideLink()) postsAboutLinks++;
    }
    return { ...entry, url, post_url: ownPage };
  }

  function end() {
    if (postsAboutLinks > 0 && 2 * postsAboutLinks >= entries) warn(OWN_POSTS);
  }

  return { settle, end };
}

function hostOf(address: string | undefined): string | undefined {
  if (!address || !/^\s*https?:/i.test(address) || !URL.canParse(address)) return undefined;
  return bareHostname(new URL(address).hostname);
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
