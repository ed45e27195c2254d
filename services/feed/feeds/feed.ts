import type { Fragment } from "postgres";
import type { z } from "zod";
import type { feedView } from "../../../shared/contracts/feed.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { cursorAt, positionOf } from "../../../shared/database/paging.ts";
import type { Pipeline } from "../../../shared/database/pipeline.ts";
import type { VotingRules } from "../../../shared/links/voters.ts";
import type { Topic } from "../cache/topics.ts";
import type { Channel, Digest, Item } from "../render/model.ts";

export type FeedOptions = z.output<typeof feedView>;

export const USUAL_LIMIT = 50;

export interface ReadContext {
  sql: Sql;
  pipeline: Pipeline;
  publicUrl: string;
  /** REWEB_NAME */
  instanceName: string;
  voting: VotingRules;
  /** The renderer version whose stored fragments can be used. Undefined for Atom and JSON. */
  renderer?: number;
  /** Set outside a client's turn. Every feed that is not `costly` passes it to `readItems`. */
  onlyIfSmall?: boolean;
  catchUpWithIdentity(): Promise<void>;
}

export interface FeedPage {
  channel: Channel;
  items: (Item | Digest)[];
  /** Whether the feed goes on after these items. */
  hasMore: boolean;
  /** The cursor of the page that follows the first `count` items, since fewer may fit than were read. */
  cursorAfter(count: number): string;
  topics: Topic[];
  changedAt: number;
}

/** Where a feed's address holds its site's name: after a prefix of the path, or in a parameter. */
export type NamePlace = { prefix: string } | { parameter: string };

/** A parsed request: the feed's canonical path and parameters, and how to read it. */
export interface FeedRequest {
  path: string;
  parameters: [name: string, value: string][];
  options: FeedOptions;
  /** For a feed of one site, which is redirected once that site has moved. */
  namePlace?: NamePlace;
  /** A costly feed is read on connections of its own, within a bounded share of the replica. Past that it is a 503. */
  costly?: boolean;
  /** Whether ingest tells the WebSub hub, if there is one, when the feed at this very address changes. */
  isHubTopic?: boolean;
  read(context: ReadContext): Promise<FeedPage>;
  /** Whether a rebuild is under way, and a copy with this Last-Modified can stand in without showing what is withdrawn. */
  mayServeCopy?(context: ReadContext, lastModified: number | undefined): Promise<boolean>;
}

/** Ends a `where` clause on rows with `at` and `id`. It selects one extra row, to learn whether a next page exists. */
export function newestFirst(sql: Sql, { cursor, limit }: FeedOptions): Fragment {
  const { at, id } = positionOf(cursor);
  return sql`(at, id) < (${at}::text::timestamptz, ${id}) order by at desc, id desc limit ${limit + 1}`;
}

type PagedRows = Pick<FeedPage, "topics" | "changedAt"> & { items: (Item & { id: string })[]; cut: boolean };

export function toFeedPage(channel: Channel, rows: PagedRows, { limit }: FeedOptions): FeedPage {
  const { items, cut, topics, changedAt } = rows;
  function cursorAfter(count: number): string {
    const last = items[count - 1];
    return last ? cursorAt(last.at, last.id) : "";
  }
  const hasMore = items.length > limit || (cut && items.length > 0);
  return { channel, items: items.slice(0, limit), hasMore, cursorAfter, topics, changedAt };
}

/** A feed's path and query, with parameters in a fixed order and defaults left out. */
export function canonicalAddress({ path, parameters }: FeedRequest, options: Partial<FeedOptions> = {}): string {
  const { format = "rss", limit = USUAL_LIMIT, cursor } = options;
  const pairs = parameters.map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  if (format !== "rss") pairs.push(`format=${format}`);
  if (limit !== USUAL_LIMIT) pairs.push(`limit=${limit}`);
  if (cursor !== undefined) pairs.push(`cursor=${encodeURIComponent(cursor)}`);
  return pairs.length > 0 ? `${path}?${pairs.join("&")}` : path;
}
