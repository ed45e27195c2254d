import type { Fragment } from "postgres";
import { HOW_TO_ASK } from "../../../shared/contracts/contact.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { onlyRow, type Queryable } from "../../../shared/database/connect.ts";

interface Link {
  url: string;
  page_id: string;
}

/** A condition on the `url` and `page_id` of the row called `row`: a block forbids a new reweb of that link. */
export function isBlockedLink(sql: Queryable, row: string): Fragment {
  return sql`ingest.is_blocked_link(${sql(row)}.url, ${sql(row)}.page_id)`;
}

export async function refuseIfBlocked(sql: Queryable, { url, page_id }: Link): Promise<void> {
  const { blocked } = onlyRow(await sql`select ingest.is_blocked_link(${url}, decode(${page_id}, 'hex')) as blocked`);
  if (!blocked) return;
  const detail = `The operator has blocked this page, so it cannot be rewebbed here. ${HOW_TO_ASK}`;
  throw new Problem(403, "blocked", detail);
}

export async function withoutBlockedLinks<Each extends Link>(sql: Queryable, links: Each[]): Promise<Each[]> {
  if ((await sql`select from ingest.blocks limit 1`).length === 0) return links;

  const rows = await sql`
    select url from unnest(${links.map(({ url }) => url)}::text[], ${links.map(({ page_id }) => page_id)}::text[])
      as link (url, page)
    where ingest.is_blocked_link(url, decode(page, 'hex'))`;
  const blocked = new Set(rows.map(({ url }) => url));
  return links.filter(({ url }) => !blocked.has(url));
}

/** Marks those of a member's own rewebs that are blocked. */
export async function markBlocked<Each extends { id: string }>(
  sql: Queryable,
  rewebs: Each[],
): Promise<(Each & { blocked?: true })[]> {
  const rows = await sql`
    select id from ingest.rewebs
    where id = any (${rewebs.map(({ id }) => id)}::uuid[]) and exists (select from ingest.blocks) and ingest.is_blocked(rewebs)`;
  const blocked = new Set(rows.map(({ id }) => id));
  return rewebs.map((reweb) => (blocked.has(reweb.id) ? { ...reweb, blocked: true } : reweb));
}
