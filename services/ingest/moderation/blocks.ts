// A block changes no reweb. The trigger `withhold_blocked` turns each event of a blocked reweb into an item.deleted,
// so blocking and unblocking only have to announce the rewebs again.
import type { Fragment } from "postgres";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable, type Sql, transaction } from "../../../shared/database/connect.ts";
import { recordAction } from "./actions.ts";
import { coveredBy, queueBlockChange } from "./block-change.ts";
import { closeBlockedReports } from "./reports.ts";
import { type BlockTarget, toBlockTarget } from "./targets.ts";

interface Block {
  kind: "page" | "domain";
  target: string;
  blocked_at: Date;
  reason: string | null;
}

export function listBlocks(sql: Queryable): Promise<Block[]> {
  return sql<Block[]>`
    select case when domain is null then 'page' else 'domain' end as kind, target, blocked_at, reason
    from ingest.blocks order by blocked_at desc, target`;
}

/** Blocks a page or a domain. Returns how many rewebs that covers, and how many reports it closed. */
export async function block(sql: Sql, input: string, reason: string | null) {
  const named = toBlockTarget(input);
  const { target, page_id, domain } = named;

  const reports = await transaction(sql, async (tx) => {
    await tx`
      insert into ingest.blocks (target, page_id, domain) values (${target}, decode(${page_id}, 'hex'), ${domain})
      on conflict do nothing`;
    await tx`update ingest.blocks set reason = coalesce(${reason}, reason) where ${isBlockOf(tx, named)}`;
    await queueBlockChange(tx, named, "blocked");
    await recordAction(tx, "block", target, reason);
    return closeBlockedReports(tx);
  });

  return { ...named, reports, rewebs: (await countCovered(sql, named)).rewebs };
}

/** Lifts a block. Returns how many rewebs it covered, and how many of those another block still covers. */
export async function unblock(sql: Sql, input: string, reason: string | null) {
  const named = toBlockTarget(input);

  await transaction(sql, async (tx) => {
    const lifted = await tx`delete from ingest.blocks where ${isBlockOf(tx, named)}`;
    if (lifted.count === 0) throw await notBlocked(tx, named);
    await queueBlockChange(tx, named, "unblocked");
    await recordAction(tx, "unblock", named.target, reason);
  });

  return { ...named, ...(await countCovered(sql, named)) };
}

function isBlockOf(sql: Queryable, { page_id, domain }: BlockTarget): Fragment {
  return sql`(page_id = decode(${page_id}, 'hex') or domain = ${domain})`;
}

async function countCovered(sql: Queryable, named: BlockTarget): Promise<{ rewebs: number; blocked: number }> {
  return onlyRow(
    await sql<{ rewebs: number; blocked: number }[]>`
      select count(*)::int as rewebs, count(*) filter (where ingest.is_blocked(rewebs))::int as blocked
      from ingest.rewebs where ${coveredBy(sql, named)}`,
  );
}

async function notBlocked(sql: Queryable, { target, domain }: BlockTarget): Promise<Problem> {
  const link = domain === null ? target : `https://${domain}/`;
  const [wider] = await sql`select domain from ingest.blocks where domain = any (ingest.domains_of(${link}))`;
  const advice = wider ? `The block of ${wider.domain} covers it: lift that one.` : '"reweb admin blocks" lists them.';
  return new Problem(404, "block_unknown", `There is no block of ${target}. ${advice}`);
}
