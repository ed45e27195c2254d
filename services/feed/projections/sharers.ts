import type { Sql, Transaction } from "../../../shared/database/connect.ts";
import { isSitesLatest, startRecounting } from "../../../shared/events/repeats.ts";
import type { Loop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { pageTopic } from "../cache/topics.ts";
import { beginChanges, recordChanges } from "./changes.ts";

/** Lists each site once among a page's sharers. Most pages have no repeats, and are spared the extra look-ups. */
export async function listSharersOnce(tx: Transaction, pages: string[]): Promise<void> {
  if (pages.length === 0) return;
  await tx`
    update feed.pages set sharers = array_to_string(array(
      select site_url from feed.items where page_id = pages.page_id and ${isSitesLatest(tx, "feed")}
      order by at desc, id desc limit 6
    ), ' ')
    where ${among(tx, pages)} and repeats > 0`;
}

/** Corrects what the previous release's projector counted by rows during a roll-out. */
export function startFeedRecount(sql: Sql, log: Log): Loop {
  return startRecounting(sql, "feed", log, async (tx, { repeated }) => {
    if (repeated.length === 0) return;
    await beginChanges(tx);
    await listSharersOnce(tx, repeated);
    await tx`update feed.pages set changed_at = greatest(changed_at, feed.this_second()) where ${among(tx, repeated)}`;
    await recordChanges(tx, [], repeated.map(pageTopic));
  });
}

function among(tx: Transaction, pages: string[]) {
  return tx`page_id = any (array(select decode(unnest(${pages}::text[]), 'hex')))`;
}
