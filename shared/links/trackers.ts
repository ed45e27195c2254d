import { decodeOnce, parameterName } from "./escapes.ts";
import { withoutFinalDot } from "./parse-url.ts";
import { SITE_TRACKERS, TRACKER_FAMILIES, TRACKERS } from "./tracker-names.ts";

const SHARE_BUTTON_FRAGMENT = /^\.[\w-]{11}\.(?:twitter|facebook|linkedin|reddit|mailto|email)$/;

/** Undefined if the link has no trackers. What stays keeps its order and its spelling. */
export function withoutTrackers(url: URL): URL | undefined {
  if (url.search === "" && url.hash === "") return undefined;
  const query = url.search.slice(1);
  const fragment = url.hash.slice(1);
  const host = withoutFinalDot(url.hostname);
  const siteNames = SITE_TRACKERS.find((site) => site.host.test(host))?.names;
  const keptQuery = dropPairs(query, (pair) => isTracker(pair, siteNames));
  const keptFragment = cleanFragment(fragment);
  if (keptQuery === query && keptFragment === fragment) return undefined;
  return new URL(url.origin + url.pathname + (keptQuery && `?${keptQuery}`) + (keptFragment && `#${keptFragment}`));
}

function isTracker(pair: string, siteNames?: ReadonlySet<string>): boolean {
  // "amp;" is what remains of an "&amp;" that was copied out of HTML.
  const name = decodeOnce(parameterName(pair))
    .toLowerCase()
    .replace(/^(?:amp;)+/, "");
  return TRACKERS.has(name) || TRACKER_FAMILIES.test(name) || siteNames?.has(name) === true;
}

function dropPairs(pairs: string, unwanted: (pair: string) => boolean): string {
  const all = pairs.split("&");
  const kept = all.filter((pair) => !unwanted(pair));
  return kept.length === all.length ? pairs : kept.filter((pair) => pair !== "").join("&");
}

function cleanFragment(fragment: string): string {
  if (SHARE_BUTTON_FRAGMENT.test(fragment)) return "";
  // Without a value, "#utm_source" is an anchor in a page about campaign tags.
  const clean = (pairs: string) => dropPairs(pairs, (pair) => pair.includes("=") && isTracker(pair));
  const mark = fragment.indexOf("?");
  if (mark < 0) return clean(fragment);
  const query = fragment.slice(mark + 1);
  const kept = clean(query);
  return clean(fragment.slice(0, mark)) + (kept === "" && query !== "" ? "" : `?${kept}`);
}
