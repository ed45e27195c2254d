import type { Import, ImportFolder, ImportItem } from "../../../shared/contracts/imports.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable } from "../../../shared/database/connect.ts";
import { cursorAt, type Position, paged, UUID } from "../../../shared/database/paging.ts";

export const ITEMS_SHOWN = 100;

/** Items can be large, so a page of the list ends early once it holds this many characters. */
const MAX_LIST_CHARACTERS = 4_000_000;

export interface ImportRow {
  id: string;
  created_at: Date;
  expires_at: Date | null;
  published_at: Date | null;
  draining: boolean;
  name: string | null;
  format: string;
  /** Null if the first release read the file. */
  encoding: string | null;
  warnings: string[];
  flagged: number;
  excluded: number;
  new: number;
  private: number;
  unsupported: number;
  duplicate: number;
  shortened: number;
}

function visibleImports(sql: Queryable, siteId: string) {
  return sql`
    select id, created_at, expires_at, published_at, draining, format, new, private, unsupported, duplicate, shortened,
           encoding, warnings, flagged, excluded, name
    from ingest.imports
    where site_id = ${siteId} and format is not null and (expires_at is null or expires_at > now())`;
}

export function importUnknown(): Problem {
  const detail = "You have no import with this id. A preview expires after an hour: upload the file again.";
  return new Problem(404, "import_unknown", detail);
}

export function alreadyPublished(): Problem {
  return new Problem(
    409,
    "import_published",
    "This import is no longer a preview: it has been published. You can undo it.",
  );
}

/** Refuses an import whose entries cannot be listed or chosen among. */
export function requireChoosable({ published_at, encoding }: ImportRow): void {
  if (published_at) throw alreadyPublished();
  if (encoding === null) {
    throw new Problem(
      409,
      "preview_outdated",
      "This preview is from before reweb was upgraded. Upload the file again.",
    );
  }
}

export async function findImport(
  sql: Queryable,
  siteId: string,
  id: string,
  { lock = false } = {},
): Promise<ImportRow> {
  if (!UUID.test(id)) throw importUnknown();
  const [row] = await sql<ImportRow[]>`${visibleImports(sql, siteId)} and id = ${id} ${lock ? sql`for update` : sql``}`;
  if (!row) throw importUnknown();
  return row;
}

export async function listImports(sql: Queryable, siteId: string, { at, id }: Position, limit: number) {
  const rows = await sql<ImportRow[]>`
    ${visibleImports(sql, siteId)} and (created_at, id) < (${at}::text::timestamptz, ${id})
    order by created_at desc, id desc limit ${limit + 1}`;
  const items: Import[] = [];
  let size = 0;
  for (const row of rows.slice(0, limit)) {
    if (size > MAX_LIST_CHARACTERS) break;
    const described = await describeImport(sql, row);
    size += JSON.stringify(described).length;
    items.push(described);
  }
  return { items, next_cursor: paged(rows, items.length, (row) => cursorAt(row.created_at, row.id)).next_cursor };
}

export async function describeImport(sql: Queryable, row: ImportRow): Promise<Import> {
  return {
    id: row.id,
    name: row.name,
    format: row.format,
    published: row.published_at !== null,
    draining: row.draining,
    new: row.new,
    skipped: { private: row.private, unsupported: row.unsupported, duplicate: row.duplicate, excluded: row.excluded },
    folders: await foldersOf(sql, row.id),
    flagged: row.flagged,
    encoding: row.encoding,
    warnings: row.warnings,
    shortened: row.shortened,
    items: await (row.published_at ? publishedItems(sql, row.id, row.published_at) : previewItems(sql, row.id)),
    created_at: row.created_at.toISOString(),
    expires_at: row.expires_at?.toISOString() ?? null,
  };
}

export async function foldersOf(sql: Queryable, id: string): Promise<ImportFolder[]> {
  return (await sql`select folders from ingest.imports where id = ${id}`)[0]?.folders ?? [];
}

async function previewItems(sql: Queryable, id: string): Promise<ImportItem[]> {
  return onlyRow(await sql`select coalesce((select items from ingest.imports where id = ${id}), '[]')::json as items`)
    .items;
}

async function publishedItems(sql: Queryable, id: string, publishedAt: Date): Promise<ImportItem[]> {
  const rows = await sql<(Omit<ImportItem, "at"> & { at: Date | null })[]>`
    select url, title, note, to_json(tags) as tags, nullif(at, ${publishedAt.toISOString()}::text::timestamptz) as at
    from ingest.rewebs where import_id = ${id} order by id desc limit ${ITEMS_SHOWN}`;
  return rows.map((row) => ({ ...row, at: row.at?.toISOString() ?? null }));
}

/** Returns false if there is no such preview, or it is being published. */
export async function discardPreview(sql: Queryable, siteId: string, id: string): Promise<boolean> {
  const deleted = await sql`
    delete from ingest.imports where id = (
      select id from ingest.imports where id = ${id} and site_id = ${siteId} and published_at is null
      for update skip locked
    )`;
  return deleted.count > 0;
}

export async function deleteExpiredPreviews(sql: Queryable): Promise<void> {
  await sql`
    delete from ingest.imports
    where id in (select id from ingest.imports where expires_at <= now() for update skip locked)`;
}
