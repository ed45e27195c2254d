import type { VotingRules } from "../../../shared/links/voters.ts";
import type { Fetcher } from "../../../shared/outbound/fetcher.ts";
import { parseInTurn } from "../../../shared/outbound/page-turns.ts";
import { createShare } from "../../../shared/service/async/share.ts";
import { namedFeeds } from "./discovery.ts";
import { type Download, download, type Validators } from "./download.ts";
import { type Reading, toReading } from "./entries.ts";
import { cutShort, FeedFailure, notAFeed } from "./failures.ts";
import type { SourceInput } from "./input.ts";
import { type ParsedFeed, parseFeed } from "./parse.ts";

export interface Feed extends Omit<Download, "response"> {
  parsed: ParsedFeed;
  reading: Reading;
}

/** Each method throws a FeedFailure if the feed cannot be used, and a 503 if too many feeds are being read. */
export interface FeedReader {
  /** Reads the feed at an address, or the first usable one that the page there names. */
  find(siteId: string, source: SourceInput): Promise<Feed>;
  read(siteId: string, source: SourceInput): Promise<Feed>;
  /** For a feed that has not changed, it gives only the address at which to ask next time. */
  readIfChanged(siteId: string, source: SourceInput & Validators, signal?: AbortSignal): Promise<Feed | string>;
}

const FEEDS_TRIED = 3;
/** For all the fetches of one request, since the gateway waits 20 s for an answer. */
const DEADLINE_MS = 14_000;

export function createFeedReader(fetcher: Fetcher, voting?: VotingRules): FeedReader {
  const share = createShare(2, "Too many feeds are being read.", { maxWaitMs: 4000 });

  function toFeed(siteId: string, source: SourceInput, { response, ...rest }: Download): Promise<Feed> {
    return share(siteId, async () => {
      const parsed = await parseFeed(response, source.link, voting).catch((error) => {
        throw response.truncated ? cutShort(response) : error;
      });
      if (!parsed) throw notAFeed();
      if (response.truncated) throw cutShort(response);
      const addresses = [source.url, rest.address, response.url];
      return { ...rest, parsed, reading: await toReading(parsed, source.tag, addresses) };
    });
  }

  async function read(siteId: string, source: SourceInput, signal = AbortSignal.timeout(DEADLINE_MS)): Promise<Feed> {
    return toFeed(siteId, source, await download(fetcher, source.url, { signal }));
  }

  async function find(siteId: string, source: SourceInput): Promise<Feed> {
    const signal = AbortSignal.timeout(DEADLINE_MS);
    const page = await download(fetcher, source.url, { signal });
    const direct = await catchFailure(toFeed(siteId, source, page));
    if (!(direct instanceof FeedFailure)) return direct;
    if (direct.code !== notAFeed().code) throw direct;

    // A member's home page often names their reweb feed as well as their own, so one failure is not the end.
    const named = await share(siteId, () => parseInTurn(page.response, () => namedFeeds(page.response)));
    let firstFailure: FeedFailure | undefined;
    for (const url of named.slice(0, FEEDS_TRIED)) {
      const feed = await catchFailure(read(siteId, { ...source, url }, signal));
      if (!(feed instanceof FeedFailure)) return feed;
      firstFailure ??= feed;
    }
    throw firstFailure ?? direct;
  }

  return {
    find,
    read,
    async readIfChanged(siteId, source, signal = AbortSignal.timeout(DEADLINE_MS)) {
      const result = await download(fetcher, source.url, { signal, validators: source });
      return result.response.status === 304 ? result.address : toFeed(siteId, source, result);
    },
  };
}

export function catchFailure<T>(work: Promise<T>): Promise<T | FeedFailure> {
  return work.catch((error) => (error instanceof FeedFailure ? error : Promise.reject(error)));
}
