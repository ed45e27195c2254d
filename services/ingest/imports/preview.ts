import { v7 as uuid } from "uuid";
import type { ImportItem } from "../../../shared/contracts/imports.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { cut, oneLine, tagKey } from "../../../shared/contracts/text.ts";
import { asBytea, planByIndex, type Sql, transaction } from "../../../shared/database/connect.ts";
import { bareHost } from "../../../shared/links/domain.ts";
import { KEY_VERSION } from "../../../shared/links/versions.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import { withoutBlockedLinks } from "../moderation/blocked.ts";
import { needsDetails } from "../pages/details.ts";
import { findByPage } from "../pages/lookup.ts";
import { withSiteLock } from "../site-lock.ts";
import { type CleanEntry, cleanEntry } from "./clean.ts";
import { createFolderTally } from "./folders.ts";
import type { Entry } from "./read/entry.ts";
import type { ImportSummary } from "./read/read.ts";
import { discardPreview, ITEMS_SHOWN, importUnknown } from "./store.ts";
import { privacyWarning } from "./warning.ts";

const PREVIEWS_KEPT = 10;
const NAME_LENGTH = 200;

/** Hands over the entries of a file or a feed in batches, as `readImport` does. */
type ReadEntries = (onEntries: (entries: Entry[]) => Promise<void>) => Promise<ImportSummary>;

/** Reads a file into a new preview, and returns its id. A file that is refused leaves nothing behind. */
export async function createPreview(sql: Sql, siteId: string, fileName: string, read: ReadEntries): Promise<string> {
  const id = uuid();
  const name = cut(oneLine(fileName), NAME_LENGTH) || null;
  // Under the site's lock, so that deleting the site finds this row, and through it whatever is staged later.
  await withSiteLock(
    sql,
    siteId,
    "shared",
    (tx) => tx`insert into ingest.imports (id, site_id, name) values (${id}, ${siteId}, ${name})`,
  );
  try {
    const { folders, warnings, ...summary } = await stageFile(sql, siteId, id, read);
    await sql`
      update ingest.imports set ${sql(summary)}, folders = ${JSON.stringify(folders)}::text::json,
        warnings = ${JSON.stringify(warnings)}::text::json
      where id = ${id}`;
  } catch (error) {
    // If this fails too, the preview stays unseen until it expires.
    await discardPreview(sql, siteId, id).catch(() => {});
    throw error;
  }
  await discardOldPreviews(sql, siteId);
  return id;
}

async function stageFile(sql: Sql, siteId: string, importId: string, read: ReadEntries) {
  const now = Date.now();
  const seen = new Set<string>();
  const counts = { new: 0, unsupported: 0, duplicate: 0, shortened: 0, flagged: 0 };
  const tally = createFolderTally();
  const items: ImportItem[] = [];
  let blocked = 0;

  async function stageBatch(cleaned: (CleanEntry | undefined)[]): Promise<void> {
    const links = cleaned.filter((entry) => entry !== undefined);
    const usable = await withoutBlockedLinks(sql, links);
    const unique = usable.filter(({ page_id }) => !seen.has(page_id) && seen.add(page_id));
    const newEntries = await notYetRewebbed(sql, siteId, unique);
    const rows = await mapInSlices(newEntries, (entry) => toStaged(entry, now, counts.new++, tally.add(entry.folder)));
    await stage(sql, importId, rows);
    blocked += links.length - usable.length;
    counts.unsupported += cleaned.length - usable.length;
    counts.duplicate += usable.length - newEntries.length;
    counts.flagged += rows.filter(({ warning }) => warning !== null).length;
    counts.shortened += newEntries.filter((entry) => entry.shortened).length;
    for (const { url, title, note, tags, at } of newEntries.slice(0, ITEMS_SHOWN - items.length)) {
      items.push({ url, title, note, tags, at });
    }
  }

  let staging = Promise.resolve();
  const file = await read(async (entries) => {
    const cleaned = await mapInSlices(entries, (entry) => cleanEntry(entry, now));
    // Postgres checks and stores each batch while the next is read.
    await staging;
    staging = stageBatch(cleaned);
    staging.catch(() => {});
  }).finally(() => staging);

  return {
    ...counts,
    format: file.format,
    encoding: file.encoding,
    folders: tally.folders(),
    warnings: [...file.warnings, ...tally.warnings(), ...blockedWarnings(blocked)],
    private: file.private,
    unsupported: file.unsupported + counts.unsupported,
    items: JSON.stringify(items),
  };
}

function blockedWarnings(count: number): string[] {
  if (count === 0) return [];
  const links = count === 1 ? "1 link is" : `${count} links are`;
  return [`${links} left out, because the operator has blocked the page or its domain.`];
}

async function notYetRewebbed(sql: Sql, siteId: string, entries: CleanEntry[]): Promise<CleanEntry[]> {
  const rows = await transaction(sql, async (tx) => {
    await planByIndex(tx);
    return findByPage(tx, siteId, entries);
  });
  const present = new Set(rows.map(({ page_id }) => page_id));
  return entries.filter((entry) => !present.has(entry.page_id));
}

/** Later entries get lower ids, so entries of one date, and undated ones, are listed in file order. */
function toStaged(entry: CleanEntry, now: number, index: number, folder: string | null) {
  const { url, title, note, tags, via, via_url, post_url, at, shortened } = entry;
  const id = uuid({ msecs: now, seq: LIMITS.importEntries - index });
  const page_id = asBytea(entry.page_id);
  const tag_keys = tags.map(tagKey);
  const fetch_host = needsDetails(url, title) ? bareHost(url) : null;
  return {
    id,
    index,
    folder,
    warning: privacyWarning(entry),
    page_id,
    key_version: KEY_VERSION,
    url,
    title,
    note,
    tags,
    tag_keys,
    via,
    via_url,
    post_url,
    at,
    fetch_host,
    shortened,
  };
}

async function stage(sql: Sql, importId: string, entries: ReturnType<typeof toStaged>[]): Promise<void> {
  const last = entries.at(-1);
  if (!last) return;
  const folders = [...new Set(entries.flatMap(({ folder }) => folder ?? []))];
  const hasFlagged = entries.some(({ warning }) => warning !== null);
  const staged = await sql`
    insert into ingest.staged_batches (import_id, entries, last_index, folders, has_flagged)
    select id, ${JSON.stringify(entries)}::text, ${last.index}::int, ${folders}::text[], ${hasFlagged}::boolean
    from ingest.imports where id = ${importId} for key share`;
  if (staged.count === 0) throw importUnknown();
}

async function discardOldPreviews(sql: Sql, siteId: string): Promise<void> {
  const old = await sql`
    select id from ingest.imports where site_id = ${siteId} and published_at is null
    order by created_at desc, id desc offset ${PREVIEWS_KEPT}`;
  for (const { id } of old) await discardPreview(sql, siteId, id);
}
