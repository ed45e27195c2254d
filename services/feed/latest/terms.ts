// An item is found by its terms: its words, its tags, the site that it credits, and the periods of time that it lies in.
import { domainToUnicode } from "node:url";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import { siteName } from "../../../shared/links/site.ts";
import { foldText } from "../../../shared/search/words.ts";

/** Bounds what one note costs the projector. Only a long Chinese or Japanese note of varied text has this many. */
const MAX_ITEM_TERMS = 2000;
/** Longer than any reweb's text, unless folding has expanded it: one ligature can become 18 letters. */
const MAX_FOLDED_LENGTH = 20_000;
const MAX_QUERY_TERMS = 64;

/** A letter of a script in which spaces do not separate words. Korean joins particles to its words. */
const UNSPACED = String.raw`(?=[\p{L}\p{N}])[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]\p{M}*`;
const LETTERS = String.raw`(?:[a-z\d]|(?![\0-\x7F]|${UNSPACED})[\p{L}\p{N}\p{M}])+`;
const TOKEN = new RegExp(
  String.raw`${LETTERS}(?:'${LETTERS})*(?:\+\+|#)?|(?:${UNSPACED})+|\p{Extended_Pictographic}|\p{RI}{2}`,
  "gu",
);
const STARTS_UNSPACED = new RegExp(`^${UNSPACED}`, "u");
const PLAIN_WORD = /^[a-z\d]+$/;

/** From 17 minutes to about a year, each 8 times the last. */
const LONGEST_PERIOD_MS = 2 ** 35;
const PERIODS_MS = [2 ** 20, 2 ** 23, 2 ** 26, 2 ** 29, 2 ** 32, LONGEST_PERIOD_MS];

type Searchable = Pick<Reweb, "url" | "title" | "note" | "tags" | "at"> & Partial<Pick<Reweb, "via" | "page_url">>;

export function itemTerms({ url, page_url, title, note, tags, via, at }: Searchable): string[] {
  const hosts = (page_url ? [url, page_url] : [url]).flatMap(hostSpellings);
  const text = foldText([...hosts, title, ...tags, note].join("\n")).slice(0, MAX_FOLDED_LENGTH);
  const periods = PERIODS_MS.map((length) => periodTerm(length, Math.floor(Date.parse(at) / length)));
  const terms = new Set([...periods, ...tags.map(tagTerm)]);
  if (via) terms.add(viaTerm(via));
  for (const token of text.match(TOKEN) ?? []) {
    if (PLAIN_WORD.test(token)) terms.add(token);
    else for (const term of [...requiredTerms(token), ...otherSpellings(token)]) terms.add(term);
    if (terms.size >= MAX_ITEM_TERMS) break;
  }
  return [...terms].slice(0, MAX_ITEM_TERMS);
}

function hostSpellings(url: string): string[] {
  const { hostname } = new URL(url);
  return hostname.includes("xn--") ? [hostname, domainToUnicode(hostname)] : [hostname];
}

/** The terms that an item must have to match `queryWords`. Punctuation alone gives none. */
export function queryTerms(words: string[]): string[] {
  // A pasted address should find its host, whichever way the reweb's link spells it.
  const text = words.map((word) => word.replace(/^(https?:\/\/)?(www\.)?/, "")).join(" ");
  return [...new Set(text.match(TOKEN)?.flatMap(requiredTerms))].slice(0, MAX_QUERY_TERMS);
}

export function tagTerm(tag: string): string {
  return `tag ${tagKey(tag)}`;
}

export function viaTerm(siteUrl: string): string {
  return `via ${siteName(siteUrl)}`;
}

/** A few periods that together cover the times `from` to `until`. */
export function periodTerms(from: number, until: number): string[] {
  const length = PERIODS_MS.find((candidate) => until - from <= 8 * candidate) ?? LONGEST_PERIOD_MS;
  const first = Math.floor(from / length);
  return Array.from({ length: Math.floor(until / length) - first + 1 }, (_, n) => periodTerm(length, first + n));
}

function periodTerm(length: number, ordinal: number): string {
  return `period ${length} ${ordinal}`;
}

/** A word, split at its apostrophes, or each pair of neighbours in unspaced text, or an emoji. */
function requiredTerms(token: string): string[] {
  if (!STARTS_UNSPACED.test(token)) return token.split("'");
  const characters = [...token];
  return characters.length === 1 ? characters : characters.slice(1).map((second, n) => characters[n] + second);
}

/** Lets "dont" find "don't", "c" find "C++", and one character find unspaced text. */
function otherSpellings(token: string): string[] {
  return STARTS_UNSPACED.test(token) ? [...token] : [token.replace(/['+#]/g, "")];
}
