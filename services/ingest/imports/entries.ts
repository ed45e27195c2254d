import type { z } from "zod";
import type { entryFilter, ImportEntry } from "../../../shared/contracts/imports.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type ImportRow, requireChoosable } from "./store.ts";

/** One request reads no more of a preview than this. Its page then ends early, and the cursor leads on. */
const MAX_CHARACTERS_READ = 8_000_000;

/** One page of a preview's entries, in file order. The cursor is the index of the last entry that was looked at. */
export async function listEntries(sql: Sql, preview: ImportRow, filter: z.output<typeof entryFilter>) {
  requireChoosable(preview);
  const { folder, flagged, limit } = filter;
  const matches = (entry: ImportEntry) =>
    (folder === undefined || entry.folder === folder) &&
    (flagged === undefined || flagged === (entry.warning !== null));
  const found: ImportEntry[] = [];
  let after = parseCursor(filter.cursor);

  for (let read = 0; read < MAX_CHARACTERS_READ; ) {
    const [batch] = await sql`
      select entries, last_index from ingest.staged_batches
      where import_id = ${preview.id} and last_index > ${after}
        ${folder === undefined ? sql`` : sql`and ${folder} = any (folders)`} ${flagged ? sql`and has_flagged` : sql``}
      order by last_index limit 1`;
    if (!batch) return { items: found, next_cursor: null };
    for (const entry of JSON.parse(batch.entries) as ImportEntry[]) {
      if (entry.index <= after || !matches(entry)) continue;
      if (found.length === limit) return { items: found, next_cursor: String(entry.index - 1) };
      const { index, url, title, note, tags, at, warning } = entry;
      found.push({ index, url, title, note, tags, at, folder: entry.folder, warning });
    }
    read += batch.entries.length;
    after = batch.last_index;
  }
  return { items: found, next_cursor: String(after) };
}

function parseCursor(cursor: string | undefined): number {
  if (cursor === undefined) return -1;
  if (/^\d{1,6}$/.test(cursor)) return Number(cursor);
  throw new Problem(422, "cursor_invalid", "This cursor is not one that reweb gave. Leave it out to start again.");
}
