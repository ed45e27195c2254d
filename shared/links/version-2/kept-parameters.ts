import { withoutFinalDot } from "../parse-url.ts";
import { hostPattern, names } from "../site-patterns.ts";
import { dropPairs, plainName } from "../trackers.ts";
import { isGiftCode } from "./parameter-names.ts";
import { STACK_EXCHANGE } from "./repairs.ts";

function keepOnly(domains: string, path: RegExp, list = "") {
  return { host: hostPattern(domains), path, kept: names(list) };
}

const DATED_ARTICLE = /^(?!.*\/(?:interactive|graphics)\/).*\/20\d\d[/-](?:\d\d|[a-z]{3})[/-]\d\d\/./;
const CONDE_NAST = `wired.com newyorker.com vanityfair.com vogue.com gq.com pitchfork.com bonappetit.com epicurious.com
  architecturaldigest.com cntraveler.com teenvogue.com glamour.com self.com allure.com`;

/** Pages of large sites that their path chooses, with the parameters that still matter there. Gift codes stay too. */
const KEEP_LISTS = [
  keepOnly("youtube.com", /^\/(?:watch|shorts\/.+|live\/.+)$/, "v t start end time_continue list index lc"),
  keepOnly("youtube.com", /^\/playlist$/, "list"),
  keepOnly("youtu.be", /^\/./, "t start end list index"),
  keepOnly("x.com twitter.com", /\/status(?:es)?\/\d/),
  keepOnly("tiktok.com", /^\/(?:@|t\/|v\/\d)/),
  keepOnly("instagram.com", /^\/(?:[\w.]+\/)?(?:p|reels?|tv)\/./, "img_index"),
  keepOnly("threads.net threads.com", /^\/@/),
  keepOnly("facebook.com", /^\/(?:share\/|reel\/|.+\/(?:posts|videos|permalink)\/)./, "comment_id reply_comment_id"),
  keepOnly("linkedin.com", /^\/(?:posts|pulse|in|feed\/update|jobs\/view)\/./, "commenturn replyurn locale"),
  keepOnly("reddit.com", /\/(?:comments|s|gallery)\/\w/, "context sort depth"),
  keepOnly("pinterest.*", /^\/pin\/./),
  keepOnly("bilibili.com", /^\/video\/./, "p t"),
  keepOnly("xiaohongshu.com", /^\/(?:explore|discovery\/item)\/./),
  keepOnly("open.spotify.com", /\/(?:track|album|artist|playlist|episode|show|user)\/./, "t highlight pt"),
  keepOnly("soundcloud.com", /^\/(?!search\/)[\w-]+\/[\w-]+\/?$/, "in t secret_token"),
  keepOnly("netflix.com", /\/title\/\d/),
  keepOnly("imdb.com", /\/(?:title\/tt|name\/nm)\d+\/?$/),
  keepOnly("goodreads.com", /\/book\/show\/\d/),
  keepOnly(STACK_EXCHANGE, /^\/(?:questions|q|a)\/\d/, "page tab answertab noredirect"),
  keepOnly("patreon.com", /^\/posts\/./),
  keepOnly("substack.com", /^\/app-link\/post$/, "publication_id post_id comments"),
  keepOnly("substack.com", /\/p\/.|\/[pc]-\d+$/, "timestamp"),
  keepOnly("medium.com", /[/-][\da-f]{10,12}\/?$/),
  keepOnly("mailchi.mp", /^\/.+\/./),
  keepOnly("amazon.*", /\/(?:dp|gp\/product|gp\/aw\/d)\/\w{10}(?:\/|$)/, "th psc smid language"),
  keepOnly("ebay.*", /^\/itm\/(?:[^/]+\/)?\d+\/?$/, "var"),
  keepOnly("etsy.com", /\/listing\/\d/, "variation0 variation1"),
  keepOnly("aliexpress.*", /^\/item\/\d/, "sku_id"),
  keepOnly("airbnb.*", /^\/rooms\/\d/, "check_in check_out adults children guests"),
  keepOnly("nytimes.com washingtonpost.com cnn.com forbes.com", DATED_ARTICLE, "pagewanted commentid"),
  keepOnly("theguardian.com", DATED_ARTICLE, "page filterkeyevents"),
  keepOnly("economist.com", DATED_ARTICLE),
  keepOnly("bloomberg.com", /^\/(?:news|opinion)\/\w+\/20\d\d-/),
  keepOnly("wsj.com", /^\/articles\/.|-[\da-f]{8}$/),
  keepOnly("ft.com", /^\/content\/./),
  keepOnly("theatlantic.com", /\/\d{6}\/?$/),
  keepOnly("reuters.com", /-20\d\d-\d\d-\d\d\/?$/),
  keepOnly(CONDE_NAST, /^\/(?:story|article|recipe|reviews?|gallery|magazine|news|culture)\/./, "page currentpage"),
];

const ANY_LISTED_HOST = new RegExp(KEEP_LISTS.map(({ host }) => host.source).join("|"));

/** A Substack newsletter on its own domain is known by its path and by what its mails and share button add. */
const SUBSTACK_POST = /^\/p\/[\w-]+(?:\/comments?(?:\/\d+)?)?\/?$/;
const SUBSTACK_MARKS = [
  /[?&](?:isFreemail|triedRedirect|showWelcomeOnShare|publication_id)=/,
  /^(?=.*[?&]r=[a-z\d]{4,7}(?:&|$))(?=.*[?&]utm_)/,
];
const KEPT_ON_SUBSTACK = names("timestamp");

/** Undefined if no keep-list covers the link, or it has nothing but what its list keeps. */
export function withKeptParameters(url: URL): URL | undefined {
  if (url.search === "") return undefined;
  const host = withoutFinalDot(url.hostname);
  const kept = keptNames(host, url);
  if (!kept) return undefined;
  const query = url.search.slice(1);
  const keptQuery = dropPairs(query, (pair) => !kept.has(plainName(pair)) && !isGiftCode(plainName(pair), host));
  if (keptQuery === query) return undefined;
  return new URL(url.origin + url.pathname + (keptQuery && `?${keptQuery}`) + url.hash);
}

function keptNames(host: string, { pathname, search }: URL): ReadonlySet<string> | undefined {
  if (ANY_LISTED_HOST.test(host)) {
    return KEEP_LISTS.find((list) => list.host.test(host) && list.path.test(pathname))?.kept;
  }
  const isSubstack = SUBSTACK_POST.test(pathname) && SUBSTACK_MARKS.some((mark) => mark.test(search));
  return isSubstack ? KEPT_ON_SUBSTACK : undefined;
}
