// Brings stored rewebs under the present rules of voting, after an upgrade or a change of REWEB_SHARED_HOSTS, while
// stats goes on serving. It reads ingest's log, since a stored row does not say whether it was imported.
import { sha256 } from "../../../shared/contracts/digest.ts";
import { type ReplayReply, toSequence } from "../../../shared/contracts/events.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { onlyRow, planByIndex, type Sql, type Transaction, transaction } from "../../../shared/database/connect.ts";
import { type Bus, catchUpSubject } from "../../../shared/events/bus.ts";
import { itemChanges } from "../../../shared/events/items.ts";
import type { VotingRules } from "../../../shared/links/voters.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import { VERSION } from "../../../shared/service/version.ts";
import { itemColumns, replaceItems } from "./counts.ts";
import { recountTenants } from "./host-votes.ts";
import { type Item, labelsOf, type NewItem, toItem } from "./tally.ts";

const PAGES_PER_BATCH = 1000;
const BEFORE_EVERY_PAGE = Buffer.alloc(0);
const AFTER_EVERY_PAGE = Buffer.alloc(33, 0xff);

interface Progress {
  rules: string | null;
  after_sequence: string | null;
  after_page: Buffer | null;
}

/** Does one batch of the work, and returns true if more may be left. */
export async function revoteSome(sql: Sql, bus: Pick<Bus, "request">, rules: VotingRules): Promise<boolean> {
  // A new release may bring a new Public Suffix List.
  const digest = sha256(JSON.stringify([VERSION, rules.sharedHosts]));
  const [progress] = await sql<Progress[]>`
    select rules, after_sequence, after_page from stats.checkpoints, stats.revoting
    where source = 'ingest' and not rebuilding`;
  if (!progress) return false;

  const { after_sequence, after_page } = progress;
  if (progress.rules !== digest) {
    await unlessOvertaken(sql, progress, (tx) => startOver(tx, digest));
  } else if (after_sequence !== null) {
    const { events, through, more } = await readLog(bus, Number(after_sequence));
    const items = await mapInSlices(itemChanges(events).kept, (reweb: Reweb) => toItem(reweb, rules));
    await unlessOvertaken(sql, progress, async (tx) => {
      await replaceMiscounted(tx, items);
      await tx`update stats.revoting set after_sequence = ${more ? Number(through) : null}`;
    });
  } else if (after_page !== null) {
    await unlessOvertaken(sql, progress, (tx) => recountNextPages(tx, after_page));
  } else {
    return false;
  }
  return true;
}

/** Runs `work` with the projector and the horizons held still, unless another leader has changed the progress. */
function unlessOvertaken(sql: Sql, from: Progress, work: (tx: Transaction) => Promise<void>): Promise<void> {
  return transaction(sql, async (tx) => {
    await planByIndex(tx);
    await tx`select from stats.checkpoints where source = 'ingest' for update`;
    await tx`select from stats.windows for update`;
    const unchanged = await tx`
      select from stats.revoting where (rules, after_sequence, after_page)
        is not distinct from (${from.rules}::text, ${from.after_sequence}::bigint, ${from.after_page}::bytea)`;
    if (unchanged.length > 0) await work(tx);
  });
}

async function startOver(tx: Transaction, digest: string): Promise<void> {
  await tx`
    update stats.revoting set rules = ${digest}, after_page = ${BEFORE_EVERY_PAGE},
      after_sequence = case when exists (select from stats.items) then 0 end`;
}

async function readLog(bus: Pick<Bus, "request">, after: number): Promise<ReplayReply> {
  const reply = JSON.parse(await bus.request(catchUpSubject("ingest"), JSON.stringify({ after: toSequence(after) })));
  if (reply.error) throw new Error(reply.error.detail);
  return reply;
}

/** The log also holds earlier states of a reweb, and deleted ones. Only the state that is stored is counted again. */
async function replaceMiscounted(tx: Transaction, items: NewItem[]): Promise<void> {
  const rows = await tx<Item[]>`
    select ${itemColumns(tx)} from stats.items where id = any (${items.map(({ id }) => id)}::uuid[])`;
  const storedById = new Map(rows.map((row) => [row.id, row]));

  const miscounted = items.filter((item) => {
    const stored = storedById.get(item.id);
    return stored !== undefined && isSameState(stored, item) && !votesAlike(stored, item);
  });
  if (miscounted.length === 0) return;

  const ids = miscounted.map(({ id }) => id);
  await replaceItems(tx, ids, miscounted);
}

function isSameState(stored: Item, item: NewItem): boolean {
  const labelled = { ...item, ...labelsOf(stored.votes, item) };
  const fields = ["page_id", "site_url", "at", "link_label", "title_label"] as const;
  return fields.every((field) => stored[field] === labelled[field]);
}

function votesAlike(a: Item, b: Item): boolean {
  return a.domain === b.domain && a.shared_host === b.shared_host && a.votes === b.votes;
}

async function recountNextPages(tx: Transaction, after: Buffer): Promise<void> {
  const { last } = onlyRow(
    await tx<{ last: Buffer | null }[]>`
      select (
        select page_id from stats.pages where page_id > ${after} order by page_id offset ${PAGES_PER_BATCH - 1} limit 1
      ) as last`,
  );
  await recountTenants(tx, after, last ?? AFTER_EVERY_PAGE);
  await tx`update stats.revoting set after_page = ${last}`;
  await tx`update stats.windows set stale = true`;
}
