import type { Fragment } from "postgres";
import type { Period } from "../../../shared/contracts/records.ts";
import { asJson, type Transaction } from "../../../shared/database/connect.ts";
import type { Projection } from "../../../shared/events/checkpoints.ts";
import { itemChanges } from "../../../shared/events/items.ts";
import { adjustRepeats, beginCountingRepeats } from "../../../shared/events/repeats.ts";
import { type VotingRules, votingRules } from "../../../shared/links/voters.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import { markHidden } from "../hiding.ts";
import { applyHostDeltas, beginCountingTenants } from "./host-votes.ts";
import {
  type Change,
  type Item,
  type LabelDelta,
  labelDeltas,
  type NewItem,
  type OtherRewebs,
  type PageDelta,
  toItem,
  voteDeltas,
} from "./tally.ts";

/** Counts ingest's rewebs, with the voters that `rules` name. */
export function countingBy(rules: VotingRules): Projection {
  return {
    service: "stats",
    source: "ingest",
    async prepare(events) {
      const { touched, kept } = itemChanges(events);
      const added = await mapInSlices(kept, (reweb) => toItem(reweb, rules));
      return (tx) => replaceItems(tx, touched, added);
    },
    async clear(tx) {
      await beginCountingTenants(tx);
      // No list has the empty digest, so each is announced again, even an empty one.
      await tx`update stats.windows set horizon = now() - length, stale = true, announced_digest = ''`;
      await tx`truncate stats.items, stats.pages, stats.labels, stats.host_votes`;
    },
  };
}

/** The projection with only the shipped shared hosts. Emptying it for a rebuild is the same under any rules. */
export const statsFromIngest = countingBy(votingRules());

/** Removes each changed reweb, inserts its new state, and adjusts its page's counts by the difference. */
export async function replaceItems(tx: Transaction, touched: string[], added: NewItem[]): Promise<void> {
  const [, , horizons, removed] = await Promise.all([
    beginCountingRepeats(tx),
    beginCountingTenants(tx),
    lockWindows(tx),
    removeItems(tx, touched),
  ]);
  const changes = await withOtherRewebs(tx, removed, added);
  const { pages, hosts } = voteDeltas(changes, horizons);
  await insertItems(tx, added);
  await Promise.all([applyPageDeltas(tx, pages), applyLabelDeltas(tx, labelDeltas(changes))]);
  await Promise.all([applyHostDeltas(tx, hosts), applyHiddenDomains(tx, pages)]);
  await adjustRepeats(tx, "stats", removed.map(toShare), added.map(toShare));
}

function toShare({ page_id, site_url }: Item) {
  return { page: page_id.slice("\\x".length), site_url };
}

/** The lock keeps the horizons from moving until the batch commits. */
async function lockWindows(tx: Transaction): Promise<Record<Period, string>> {
  const windows = await tx`update stats.windows set stale = true returning period, horizon`;
  return Object.fromEntries(windows.map(({ period, horizon }) => [period, horizon.toISOString()]));
}

/** The columns of an Item, from a row of stats.items. */
export function itemColumns(tx: Transaction): Fragment {
  return tx`
    id, '\\x' || encode(page_id, 'hex') as page_id, site_url, domain, shared_host, votes,
    to_char(at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as at,
    replace(link_label::text, '-', '') as link_label, replace(title_label::text, '-', '') as title_label`;
}

async function removeItems(tx: Transaction, ids: string[]): Promise<Item[]> {
  return await tx<Item[]>`delete from stats.items where id = any (${ids}::uuid[]) returning ${itemColumns(tx)}`;
}

async function withOtherRewebs(tx: Transaction, removed: Item[], added: NewItem[]): Promise<Change[]> {
  const asked = [...removed, ...added].map(({ page_id, domain, votes, link_label, title_label }, n) => ({
    n,
    page_id,
    domain,
    votes,
    link_label,
    title_label,
  }));
  const sameDomain = tx`page_id = asked.page_id and domain = asked.domain`;
  const rows = await tx`
    select n, (select max(at) from stats.items where ${sameDomain} and votes) as last_vote_at,
           exists (select from stats.items where ${sameDomain} and votes = asked.votes and link_label = asked.link_label offset 0) as use_link,
           exists (select from stats.items where ${sameDomain} and votes = asked.votes and title_label = asked.title_label offset 0) as use_title
    from json_to_recordset(${asJson(tx, asked)})
      as asked (n int, page_id bytea, domain text, votes boolean, link_label uuid, title_label uuid)
    where exists (select from stats.items where ${sameDomain} offset 0)`;
  const found = new Map(rows.map((row) => [row.n, row]));
  function othersOf(n: number): OtherRewebs {
    const { last_vote_at, use_link = false, use_title = false } = found.get(n) ?? {};
    return { last_vote_at: last_vote_at?.toISOString() ?? null, use_link, use_title };
  }
  return [
    ...removed.map((item, n): Change => ({ added: false, item, others: othersOf(n) })),
    ...added.map((item, n): Change => ({ added: true, item, others: othersOf(removed.length + n) })),
  ];
}

async function insertItems(tx: Transaction, items: NewItem[]): Promise<void> {
  await tx`
    insert into stats.items (id, at, link_label, title_label, votes, page_id, site_url, domain, shared_host)
    select id, at, link_label, title_label, votes, page_id, site_url, domain, shared_host
    from json_populate_recordset(null::stats.items, ${asJson(tx, items)})`;
}

async function applyPageDeltas(tx: Transaction, deltas: PageDelta[]): Promise<void> {
  await tx`
    insert into stats.pages (page_id, host, hidden, count, day, week, month, last_vote_at)
    select page_id, host, stats.is_hidden(host), count, day, week, month, last_vote_at
    from json_populate_recordset(null::stats.pages, ${asJson(tx, deltas)})
    on conflict (page_id) do update
    set count = pages.count + excluded.count, day = pages.day + excluded.day, week = pages.week + excluded.week,
        month = pages.month + excluded.month, last_vote_at = greatest(pages.last_vote_at, excluded.last_vote_at)`;
  const shrunk = deltas.filter(({ count, lost_vote }) => count < 0 || lost_vote);
  if (shrunk.length === 0) return;
  const these = amongPages(tx, shrunk);
  await tx`delete from stats.pages where ${these} and count = 0`;
  await tx`
    update stats.pages set last_vote_at = (
      select at from stats.items where page_id = pages.page_id and at <= pages.last_vote_at and votes
      order by at desc, id desc limit 1
    ) where ${these}`;
}

async function applyLabelDeltas(tx: Transaction, deltas: LabelDelta[]): Promise<void> {
  await tx`
    insert into stats.labels (page_id, label, first_at, domains, is_title, votes, value, version_1_id, alias_id, alias_version_1_id)
    select page_id, label, first_at, domains, is_title, votes, value, version_1_id, alias_id, alias_version_1_id
    from json_populate_recordset(null::stats.labels, ${asJson(tx, deltas)})
    on conflict (page_id, label) do update
    set domains = labels.domains + excluded.domains, first_at = least(labels.first_at, excluded.first_at)`;
  const shrunk = deltas.filter(({ lost_item }) => lost_item).map(({ page_id, label }) => ({ page_id, label }));
  if (shrunk.length === 0) return;
  const these = tx`(page_id, label) in (select * from json_to_recordset(${asJson(tx, shrunk)}) as shrunk (page_id bytea, label uuid))`;
  await tx`delete from stats.labels where ${these} and domains = 0`;
  await tx`
    update stats.labels set first_at = (
      select at from stats.items
      where page_id = labels.page_id and at >= labels.first_at and labels.label in (link_label, title_label)
      order by at, id limit 1
    ) where ${these}`;
}

/** Call it once the labels are written, since they decide which link a page is shown under. */
async function applyHiddenDomains(tx: Transaction, deltas: PageDelta[]): Promise<void> {
  await markHidden(tx, tx`exists (select from stats.hidden_domains) and ${amongPages(tx, deltas)}`);
}

function amongPages(tx: Transaction, deltas: PageDelta[]): Fragment {
  const ids = deltas.map(({ page_id }) => ({ page_id }));
  return tx`page_id = any (array(select page_id from json_to_recordset(${asJson(tx, ids)}) as changed (page_id bytea)))`;
}
