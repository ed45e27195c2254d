import type { Fragment } from "postgres";
import type { z } from "zod";
import type { feedView } from "../../../shared/contracts/feed.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { cursorAt, paged, positionOf } from "../../../shared/database/paging.ts";
import type { Pipeline } from "../../../shared/database/pipeline.ts";
import type { Topic } from "../cache/topics.ts";
import type { Reading } from "../queries.ts";
import type { Channel, Item } from "../render/model.ts";

export type View = z.output<typeof feedView>;

export interface ReadContext {
  sql: Sql;
  pipeline: Pipeline;
  publicUrl: string;
  /** Set when stored RSS fragments will do. */
  renderer: number | undefined;
  catchUpWithIdentity(): Promise<void>;
}

interface FeedContents {
  channel: Channel;
  items: Item[];
  nextCursor: string | null;
  topics: Topic[];
  changedAt: number;
}

/** One feed that was asked for, in its one spelling, and how to read it. */
export interface FeedRequest {
  path: string;
  parameters: [name: string, value: string][];
  view: View;
  read(context: ReadContext): Promise<FeedContents>;
}

/** Ends a query of rows with `at` and `id`: the page that the view asks for, and one row to show if another follows. */
export function newestFirst(sql: Sql, { cursor, limit }: View): Fragment {
  const { at, id } = positionOf(cursor);
  return sql`(at, id) < (${at}::text::timestamptz, ${id}) order by at desc, id desc limit ${limit + 1}`;
}

export function contentsOf(
  channel: Channel,
  { items, topics, changedAt }: Pick<Reading<unknown>, "topics" | "changedAt"> & { items: (Item & { id: string })[] },
  { limit }: View,
): FeedContents {
  const page = paged(items, limit, ({ at, id }) => cursorAt(at, id));
  return { channel, items: page.items, nextCursor: page.next_cursor, topics, changedAt };
}
