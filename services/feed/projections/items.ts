import type { Reweb } from "../../../shared/contracts/records.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import { asBytea, asJson, type Transaction } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { itemChanges } from "../../../shared/events/items.ts";
import { adjustRepeats, beginCountingRepeats } from "../../../shared/events/repeats.ts";
import { noteHtml } from "../../../shared/html/note.ts";
import { bareHost } from "../../../shared/links/domain.ts";
import { storedPageId } from "../../../shared/links/page-ids.ts";
import { mapUpTo } from "../../../shared/service/async/slices.ts";
import { hostTopic, nameDigestOf, pageTopic, siteTopic } from "../cache/topics.ts";
import { recordChangedDays } from "../digests/changed-days.ts";
import type { ItemContent } from "../render/model.ts";
import { RENDERER_VERSION, rssFragments } from "../render/rss.ts";
import { beginChanges, changeEverything, recordChanges } from "./changes.ts";
import { insertLatest, latestTopics, toLatestRows } from "./latest.ts";
import { movedSiteTopics } from "./moved-sites.ts";
import { newRetractions } from "./retractions.ts";
import { listSharersOnce } from "./sharers.ts";

/** The fields that decide which feeds show a reweb. */
interface ItemLocation {
  id: string;
  at: string | Date;
  page: string;
  /** The id of the link, if that is an alias of the page. */
  alias: string | null;
  site_url: string;
  host: string;
  imported: boolean;
  tag_keys: string[];
}

/** Renders a reweb's note and RSS fragments, once, for storing in feed.items. */
export function renderColumns(reweb: Omit<ItemContent, "note_html"> & Pick<Reweb, "id" | "site_url">) {
  const { id, site_url, guid, url, page_id, title, note, tags, via, enclosure, at } = reweb;
  const note_html = note && noteHtml(note);
  const content: ItemContent = { id, site_url, guid, url, page_id, title, note, note_html, tags, via, enclosure, at };
  for (const field of ["summary", "page_url", "post_url", "via_url"] as const) {
    if (reweb[field]) content[field] = reweb[field];
  }
  const { rss_head, rss_tail, link_query } = rssFragments(content);
  return { id, content: JSON.stringify(content), renderer: RENDERER_VERSION, rss_head, rss_tail, link_query };
}

function toLocation(reweb: Reweb): ItemLocation {
  return {
    id: reweb.id,
    at: reweb.at,
    site_url: reweb.site_url,
    page: reweb.page_id,
    alias: reweb.page_url ? storedPageId(reweb.url) : null,
    host: bareHost(reweb.page_url ?? reweb.url).slice(-255),
    imported: reweb.import_id !== null,
    tag_keys: [...new Set(reweb.tags.map(tagKey))],
  };
}

function toRow(reweb: Reweb) {
  const { site_id, page_id } = reweb;
  const location = toLocation(reweb);
  const alias_id = location.alias && asBytea(location.alias);
  return { site_id, page_id: asBytea(page_id), alias_id, ...location, ...renderColumns(reweb) };
}

/** An ordinary batch is one chunk. But escaping can make a note's row thirty times the size of its event. */
const CHUNK_CHARACTERS = 2_000_000;

function renderChunk(rewebs: Reweb[]) {
  return mapUpTo(
    rewebs,
    toRow,
    (row) => row.content.length + row.rss_head.length + row.rss_tail.length,
    CHUNK_CHARACTERS,
  );
}

export const feedFromIngest: Projection = {
  service: "feed",
  source: "ingest",
  async prepare(events) {
    const { touched, kept } = itemChanges(events);
    const firstChunk = await renderChunk(kept);
    const added = kept.map(toLocation);
    const latestRows = await toLatestRows(kept);
    return async (tx) => {
      const [, , retractions, removed] = await Promise.all([
        beginCountingRepeats(tx),
        beginChanges(tx),
        newRetractions(tx, events),
        removeItems(tx, touched),
        insertLatest(tx, latestRows),
        insertItems(tx, firstChunk),
      ]);
      for (let stored = firstChunk.length; stored < kept.length; ) {
        const chunk = await renderChunk(kept.slice(stored));
        await insertItems(tx, chunk);
        stored += chunk.length;
      }
      const [{ emptied, soleSharers }] = await Promise.all([
        recountPages(tx, removed, added),
        recordChangedDays(tx, removed, added),
        recordDeletions(tx, touched, kept),
      ]);
      const movedSites = await movedSiteTopics(tx, events);
      const locations = [...removed, ...added];
      const siteUrls = new Set([...locations.map(({ site_url }) => site_url), ...soleSharers]);
      const sites = [...siteUrls].map((url) => siteTopic(nameDigestOf(url)));
      const hosts = [...new Set(locations.filter(({ imported }) => !imported).map(({ host }) => host))].map(hostTopic);
      const pages = [...new Set(locations.map(({ page }) => pageTopic(page)))];
      const pagesWithoutRows = [...emptied, ...locations.flatMap(({ alias }) => alias ?? [])];
      await recordChanges(
        tx,
        [
          ...sites,
          ...movedSites,
          ...retractions,
          ...hosts,
          ...latestTopics(locations),
          ...pagesWithoutRows.map(pageTopic),
        ],
        pages,
      );
    };
  },
  async clear(tx) {
    await tx`truncate feed.items, feed.deleted_items, feed.item_tags, feed.pages`;
    await changeEverything(tx);
  },
  rebuilt: changeEverything,
};

async function removeItems(tx: Transaction, ids: string[]): Promise<ItemLocation[]> {
  return await tx<ItemLocation[]>`
    with removed as (
      delete from feed.items where id = any (${ids}::uuid[])
      returning id, site_id, at, tag_keys, page_id, alias_id, site_url, host, imported
    ), untagged as (
      delete from feed.item_tags
      where (site_id, tag_key, at, id) in (select site_id, unnest(tag_keys), at, id from removed)
    )
    select id, at, encode(page_id, 'hex') as page, encode(alias_id, 'hex') as alias, site_url, host, imported,
           to_json(tag_keys) as tag_keys
    from removed`;
}

async function recordDeletions(tx: Transaction, touched: string[], kept: Reweb[]): Promise<void> {
  if (touched.length === kept.length) return;
  const keptIds = new Set(kept.map(({ id }) => id));
  const deleted = touched.filter((id) => !keptIds.has(id));
  await tx`insert into feed.deleted_items select unnest(${deleted}::uuid[]) on conflict do nothing`;
}

async function insertItems(tx: Transaction, rows: object[]): Promise<void> {
  const columns = tx`
    id, site_id, at, imported, page_id, alias_id, site_url, host, tag_keys,
    renderer, rss_head, rss_tail, link_query, content`;
  await tx`
    with added as (
      insert into feed.items (${columns}) select ${columns} from json_populate_recordset(null::feed.items, ${asJson(tx, rows)})
      returning id, site_id, at, tag_keys
    )
    insert into feed.item_tags (site_id, tag_key, at, id) select site_id, unnest(tag_keys), at, id from added`;
}

/**
 * Adjusts each page's count and looks up its six latest sharers. Feeds will not read the stamp of a page whose count
 * fell to 0 or 1 (see `skipLonePages`), so it returns the emptied pages and the sole sharers, for the caller to stamp.
 */
async function recountPages(tx: Transaction, removed: ItemLocation[], added: ItemLocation[]) {
  const deltas = new Map<string, number>();
  for (const { page } of removed) deltas.set(page, (deltas.get(page) ?? 0) - 1);
  for (const { page } of added) deltas.set(page, (deltas.get(page) ?? 0) + 1);
  const counted = await tx<{ page: string; count: number; only_sharer: string }[]>`
    with counted as (
      insert into feed.pages (page_id, changed_at, count, sharers)
      select decode(page, 'hex'), feed.this_second(), delta, array_to_string(array(
        select site_url from feed.items where page_id = decode(page, 'hex') order by at desc, id desc limit 6
      ), ' ')
      from unnest(${[...deltas.keys()]}::text[], ${[...deltas.values()]}::int[]) as changed (page, delta)
      on conflict (page_id) do update
      set changed_at = greatest(pages.changed_at, excluded.changed_at), count = pages.count + excluded.count,
          sharers = excluded.sharers
      returning page_id, count, sharers
    )
    select encode(page_id, 'hex') as page, count, sharers as only_sharer from counted
    where count > 1 or encode(page_id, 'hex') = any (${removed.map(({ page }) => page)}::text[])`;
  // A page that is new and has one reweb, as most in an import do, cannot have repeats.
  const mayRepeat = new Set(counted.map(({ page }) => page));
  const ofThese = (locations: ItemLocation[]) => locations.filter(({ page }) => mayRepeat.has(page));
  await adjustRepeats(tx, "feed", ofThese(removed), ofThese(added));
  await listSharersOnce(tx, [...mayRepeat]);
  const emptied = counted.filter(({ count }) => count === 0).map(({ page }) => page);
  if (emptied.length > 0) {
    await tx`delete from feed.pages where page_id = any (array(select decode(unnest(${emptied}::text[]), 'hex')))`;
  }
  return { emptied, soleSharers: counted.filter(({ count }) => count === 1).map(({ only_sharer }) => only_sharer) };
}
