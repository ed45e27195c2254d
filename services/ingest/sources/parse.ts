import { setImmediate as nextTurn } from "node:timers/promises";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { fileEncoding } from "../../../shared/html/decode.ts";
import { type VotingRules, votingRules } from "../../../shared/links/voters.ts";
import type { Fetched } from "../../../shared/outbound/fetcher.ts";
import { createCollector } from "../imports/read/collector.ts";
import { readDate } from "../imports/read/dates.ts";
import { detect } from "../imports/read/detect.ts";
import type { Entry, LinkChoice, RawEntry } from "../imports/read/entry.ts";
import { headOf } from "../imports/read/recognise.ts";
import { textChunks } from "../imports/read/text-chunks.ts";
import { brokenFeed, FeedFailure, madeByReweb } from "./failures.ts";

export interface ParsedFeed {
  format: string;
  encoding: string;
  /** The public entries that have an outside link, in the feed's order. */
  entries: Entry[];
  private: number;
  /** Entries without an outside link. */
  unsupported: number;
}

type Document = Pick<Fetched, "url" | "body" | "contentType">;

const MAX_CHARACTERS = 4 * LIMITS.fetchBytes;
const FEED_FORMATS = ["rss", "atom", "json-feed"];
const REWEB_GENERATOR = /<generator\b[^<>]{0,500}>\s*reweb\s*<|"_reweb"\s*:\s*\{\s*"about"/;
const FIRST_ENTRY = /<(?:item|entry)[\s>]|"items"\s*:/;

/** Reads a feed with the import readers. Gives undefined for anything that is not a feed. */
export async function parseFeed(
  document: Document,
  link: LinkChoice,
  voting = votingRules(),
): Promise<ParsedFeed | undefined> {
  try {
    return await readEntries(document, link, voting);
  } catch (error) {
    throw error instanceof Problem && !(error instanceof FeedFailure) ? brokenFeed(error) : error;
  }
}

async function readEntries(
  { url, body, contentType }: Document,
  link: LinkChoice,
  voting: VotingRules,
): Promise<ParsedFeed | undefined> {
  const encoding = fileEncoding(body, contentType);
  const head = headOf(body, encoding);
  const format = detect(head);
  if (typeof format !== "object" || !FEED_FORMATS.includes(format.name)) return undefined;
  const [preamble = ""] = head.split(FIRST_ENTRY, 1);
  if (REWEB_GENERATOR.test(preamble)) throw madeByReweb();

  const collector = createCollector(MAX_CHARACTERS);
  const address = Object.assign(new URL(url), { username: "", password: "" }).href;
  const context = { link, address, voting, warn: () => {}, pause: () => nextTurn() };
  const reader = format.open((raw) => collector.add(forSource(raw, address), undefined), context);
  for (const chunk of textChunks(body, encoding)) {
    await reader.write(chunk);
    await nextTurn();
  }
  await reader.end();

  return { format: format.name, encoding, entries: collector.take(0, Infinity), ...collector.skipped };
}

/** Unlike an import, a source leaves out the feed's own posts, and is not stopped by a date that cannot be read. */
function forSource(raw: RawEntry, feedUrl: string): RawEntry {
  const post = raw.post_url?.trim();
  return {
    ...raw,
    url: raw.url?.trim() === post ? undefined : raw.url,
    post_url: post?.startsWith("/") ? URL.parse(post, feedUrl)?.href : post,
    date: typeof readDate(raw.date ?? "") === "number" ? raw.date : undefined,
  };
}
