import { bareHostname } from "../parse-url.ts";

/** Sites where even a plain word after the `#` chooses the page. */
const ROUTES_BY_FRAGMENT =
  /^(?:matrix\.to|web\.libera\.chat|webchat\..+|kiwiirc\.com|web\.telegram\.org|signal\.(?:group|me|art)|(?:app|viewer)\.diagrams\.net|(?:.+\.)?(?:tiddlywiki|tiddlyhost|tiddlyspot)\.com|mega\.(?:co\.)?nz)$/;

const ROUTE = /^(?:[!#?@{]|%7B|%23)|[/=]/i;
/** An anchor within a route, as in `#/manual#install`. After a `/` or `=`, a `#` starts a name, such as a room's. */
const INNER_ANCHOR = /^([^#]*[^#/=?&,:!])#[\w%.-]+$/;

const POSITIONS = [
  /^(?:page|line|char|zoom)=[\d,.-]+$/,
  /^t=(?:npt:)?[\d:.,hms]+$/,
  /^xywh=(?:pixel:|percent:)?[\d,]+$/,
  /^(?:view=Fit|zoom=(?:auto|page-)|nameddest=|slide=(?:id\.|\d+$)|heading=h\.|bookmark=id\.|scrollTo=)/,
];
const PDF = /\.pdf$|\/pdf\//i;
const PDF_OPTION = /^(?:page|zoom|view|viewrect|search|pagemode|toolbar|navpanes|scrollbar|highlight|comment)=/;

/** The part of a fragment that chooses the page. In doubt it is a route, since a wrong join is the worse mistake. */
export function routeIn(fragment: string, url: URL): string {
  if (ROUTES_BY_FRAGMENT.test(bareHostname(url.hostname))) return fragment;
  if (!ROUTE.test(fragment)) return isEncodedState(fragment) ? fragment : "";
  const isPosition = (pair: string) =>
    POSITIONS.some((position) => position.test(pair)) || (PDF_OPTION.test(pair) && PDF.test(url.pathname));
  if (fragment.split("&").every(isPosition)) return "";
  return fragment.replace(INNER_ANCHOR, "$1");
}

/** Playgrounds and pastebins keep the document, or its id, in base64. That has far more capitals than a heading. */
function isEncodedState(fragment: string): boolean {
  const text = fragment.replace(/%(?:3D|2B|2F)/gi, "");
  if (!/^[\w+:$-]{20,}$/.test(text) || !/\d/.test(text)) return false;
  const share = (letters: RegExp) => (text.match(letters)?.length ?? 0) / text.length;
  return share(/[A-Z]/g) >= 0.25 && share(/[a-z]/g) >= 0.15;
}
