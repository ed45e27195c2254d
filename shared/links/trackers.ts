import { decodeAscii, parameterName } from "./escapes.ts";
import { withoutFinalDot } from "./parse-url.ts";

/** The host is empty for a name in the fragment, where no site's own names apply. */
type IsTracker = (name: string, host: string) => boolean;

const SHARE_BUTTON_FRAGMENT = /^\.[\w-]{11}\.(?:twitter|facebook|linkedin|reddit|mailto|email)$/;

/** Undefined if the link has no trackers. What stays keeps its order and its spelling. */
export function withoutTrackers(url: URL, isTracker: IsTracker): URL | undefined {
  if (url.search === "" && url.hash === "") return undefined;
  const query = url.search.slice(1);
  const fragment = url.hash.slice(1);
  const host = withoutFinalDot(url.hostname);
  const keptQuery = dropPairs(query, (pair) => isTracker(plainName(pair), host));
  const keptFragment = cleanFragment(fragment, isTracker);
  if (keptQuery === query && keptFragment === fragment) return undefined;
  return new URL(url.origin + url.pathname + (keptQuery && `?${keptQuery}`) + (keptFragment && `#${keptFragment}`));
}

/** A pair's name as the lists spell it. "amp;" is what remains of an "&amp;" that was copied out of HTML. */
export function plainName(pair: string): string {
  return decodeAscii(parameterName(pair))
    .toLowerCase()
    .replace(/^(?:amp;)+/, "");
}

export function dropPairs(pairs: string, unwanted: (pair: string) => boolean): string {
  const all = pairs.split("&");
  const kept = all.filter((pair) => !unwanted(pair));
  return kept.length === all.length ? pairs : kept.filter((pair) => pair !== "").join("&");
}

function cleanFragment(fragment: string, isTracker: IsTracker): string {
  if (SHARE_BUTTON_FRAGMENT.test(fragment)) return "";
  // Without a value, "#utm_source" is an anchor in a page about campaign tags.
  const clean = (pairs: string) => dropPairs(pairs, (pair) => pair.includes("=") && isTracker(plainName(pair), ""));
  const mark = fragment.indexOf("?");
  if (mark < 0) return clean(fragment);
  const query = fragment.slice(mark + 1);
  const kept = clean(query);
  return clean(fragment.slice(0, mark)) + (kept === "" && query !== "" ? "" : `?${kept}`);
}
