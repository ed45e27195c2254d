import type { Fragment } from "postgres";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import type { SourceEntry } from "./entries.ts";
import { findNews, type Seen, withPages } from "./seen.ts";
import type { SourceRow } from "./store.ts";

type Memory = Pick<SourceRow, "id" | "seen" | "created_at">;

export interface DeletedPage {
  page_id: string;
  counts_as: string | null;
}

/** Selects the latest pages of a `with` clause called `deleted`, which returns `own_id`, `counts_as` and `at`. */
export function deletedPages(tx: Transaction): Fragment {
  return tx`
    select encode(own_id, 'hex') as page_id, encode(counts_as, 'hex') as counts_as
    from deleted order by at desc limit ${LIMITS.sourceEntries}`;
}

/** Keeps a site's sources from adding deleted pages again. Call it last: rewebs are locked before sources. */
export function markDeletedSeen(tx: Transaction, siteId: string, pages: DeletedPage[]): Promise<void> {
  const ids = pages.flatMap(({ page_id, counts_as }) => (counts_as ? [page_id, counts_as] : page_id));
  return changeSeen(tx, tx`site_id = ${siteId}`, ({ seen }) => withPages(seen, ids));
}

/** Keeps a source from publishing entries that the member is choosing among in a preview. */
export function markOfferedSeen(sql: Sql, id: string, entries: SourceEntry[]): Promise<void> {
  return transaction(sql, (tx) =>
    changeSeen(tx, tx`id = ${id}`, ({ seen, created_at }) => findNews(entries, seen, created_at).remember([])),
  );
}

/** The new revision makes a check that is under way look at its entries again. */
async function changeSeen(tx: Transaction, which: Fragment, change: (source: Memory) => Seen): Promise<void> {
  const sources = await tx<Memory[]>`
    select id, seen, created_at from ingest.sources where ${which} order by id for no key update`;
  for (const source of sources) {
    await tx`
      update ingest.sources set revision = revision + 1, seen = decode(${change(source).toString("hex")}, 'hex')
      where id = ${source.id}`;
  }
}
