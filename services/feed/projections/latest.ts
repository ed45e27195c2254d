import type { Reweb } from "../../../shared/contracts/records.ts";
import { asJson, planByIndex, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Log } from "../../../shared/service/log.ts";
import { LATEST, type Topic, tagTopic } from "../cache/topics.ts";
import { itemTerms } from "../latest/terms.ts";
import { beginChanges, recordChanges } from "./changes.ts";

const INDEXING_BATCH = 200;

export function toLatestRows(rewebs: Reweb[]): Promise<object[]> {
  const shown = rewebs.filter(({ import_id }) => import_id === null);
  return mapInSlices(shown, (reweb) => ({
    id: reweb.id,
    site_id: reweb.site_id,
    at: reweb.at,
    terms: itemTerms(reweb),
  }));
}

/** Call it before inserting the items, or their trigger adds rows without terms. Another trigger deletes the rows. */
export async function insertLatest(tx: Transaction, rows: object[]): Promise<void> {
  await tx`
    insert into feed.latest (id, site_id, at, terms)
    select id, site_id, at, feed.hash_terms(terms)
    from json_to_recordset(${asJson(tx, rows)}) as given (id uuid, site_id uuid, at timestamptz, terms text[])`;
}

/** The topics that change when these items come or go. */
export function latestTopics(items: { imported: boolean; tag_keys: string[] }[]): Topic[] {
  const shown = items.filter(({ imported }) => !imported);
  if (shown.length === 0) return [];
  return [LATEST, ...[...new Set(shown.flatMap(({ tag_keys }) => tag_keys))].map(tagTopic)];
}

/** Gives terms to the items that an earlier release stored, newest first. */
export function startIndexing(sql: Sql, log: Log): Loop {
  return startLoop({ name: "Making items searchable", log, everyMs: 2000 }, () => transaction(sql, indexBatch));
}

async function indexBatch(tx: Transaction): Promise<boolean> {
  await planByIndex(tx);
  const items = await tx<{ id: string; imported: boolean; tag_keys: string[]; content: string }[]>`
    select id, imported, to_json(tag_keys) as tag_keys, content
    from (select id from feed.latest where terms is null order by at desc limit ${INDEXING_BATCH} for update skip locked) due
    join feed.items using (id)`;
  if (items.length === 0) return false;
  const rows = await mapInSlices(items, ({ id, content }) => ({ id, terms: itemTerms(JSON.parse(content)) }));
  await tx`
    update feed.latest set terms = feed.hash_terms(made.terms)
    from json_to_recordset(${asJson(tx, rows)}) as made (id uuid, terms text[]) where latest.id = made.id`;
  await beginChanges(tx);
  await recordChanges(tx, latestTopics(items));
  return true;
}
