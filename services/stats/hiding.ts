import { Problem } from "../../shared/contracts/problem.ts";
import { type Queryable, type Sql, type Transaction, transaction } from "../../shared/database/connect.ts";
import { emit } from "../../shared/events/log.ts";
import { parseHost } from "../../shared/links/domain.ts";
import { pageHost } from "../../shared/links/page-key.ts";

/** Keeps the pages of a domain and its subdomains out of trending, or lets them in again. Their counts stay. */
export function setHidden(sql: Sql, input: string, hidden: boolean): Promise<{ domain: string; pages: number }> {
  const domain = pageHost(`https://${parseHost(input)}/`);
  return transaction(sql, async (tx) => {
    // Locking the windows first keeps the projector from adding a page that the update below would miss.
    await tx`update stats.windows set stale = true`;
    if (hidden) await tx`insert into stats.hidden_domains values (${domain}) on conflict do nothing`;
    else if ((await tx`delete from stats.hidden_domains where domain = ${domain}`).count === 0) {
      throw new Problem(
        404,
        "domain_not_hidden",
        `${domain} is not hidden. "reweb admin bans" lists the domains that are.`,
      );
    }
    const { count } = await tx`
      update stats.pages set hidden = not hidden where right(host, ${domain.length}) = ${domain} and hidden <> stats.is_hidden(host)`;
    await announceHidden(tx);
    return { domain, pages: count };
  });
}

/** Feed needs the list for digests. The previous release's feed skips the event, so the leader repeats it. */
export function repeatHidden(sql: Sql): Promise<void> {
  return transaction(sql, async (tx) => {
    // The lock puts this event in order with those of `setHidden`.
    await tx`select from stats.windows where exists (select from stats.hidden_domains) for update`;
    if ((await hiddenDomains(tx)).length > 0) await announceHidden(tx);
  });
}

async function announceHidden(tx: Transaction): Promise<void> {
  await emit(tx, "stats", "reweb.stats.hidden.listed", "hidden", { domains: await hiddenDomains(tx) });
}

export async function hiddenDomains(sql: Queryable): Promise<string[]> {
  return (await sql`select domain from stats.hidden_domains order by domain`).map(({ domain }) => domain);
}
