import { Problem } from "../../shared/contracts/problem.ts";
import { type Sql, transaction } from "../../shared/database/connect.ts";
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
    return { domain, pages: count };
  });
}

export async function hiddenDomains(sql: Sql): Promise<string[]> {
  return (await sql`select domain from stats.hidden_domains order by domain`).map(({ domain }) => domain);
}
