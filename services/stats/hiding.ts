import type { Fragment } from "postgres";
import { pageId } from "../../shared/contracts/digest.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import { type Queryable, type Sql, type Transaction, transaction } from "../../shared/database/connect.ts";
import { emit } from "../../shared/events/log.ts";
import { parseHost } from "../../shared/links/domain.ts";
import { pageHost } from "../../shared/links/page-key.ts";
import { hiddenPageIds, shownLink } from "./queries.ts";

/** Keeps the pages of a domain and its subdomains out of trending, or lets them in again. Their counts stay. */
export function setHidden(sql: Sql, input: string, hidden: boolean): Promise<{ domain: string; pages: number }> {
  return transaction(sql, async (tx) => {
    const domain = (await hiddenDomains(tx)).includes(input) ? input : domainNamedBy(input);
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
    const mayBeOnDomain = tx`page_id in (
      select page_id from stats.pages where right(host, ${domain.length}) = ${domain}
      union select page_id from stats.labels where not is_title and strpos(value, ${domain}) > 0
    )`;
    const pages = await markHidden(tx, mayBeOnDomain);
    await announceHidden(tx);
    return { domain, pages };
  });
}

/** Version 1 of the link rules names the domain, so that later versions cannot make the same command hide more. */
function domainNamedBy(input: string): string {
  return pageHost(`https://${parseHost(input)}/`, 1);
}

/**
 * Updates `hidden` in the rows of stats.pages that meet a condition, and returns how many changed. A page is hidden by
 * the host in its key, or in the link that it is shown under. Any link would let one sharer hide another's page.
 */
export async function markHidden(tx: Transaction, condition: Fragment): Promise<number> {
  const shownHost = tx`(select rtrim(substring(url from '//([^/:]+)'), '.') from (${shownLink(tx)}) link)`;
  const { count } = await tx`
    update stats.pages set hidden = not hidden
    where ${condition} and hidden <> (stats.is_hidden(host) or stats.is_hidden(${shownHost}))`;
  return count;
}

/** Keeps the page at a cleaned link out of trending. */
export function hidePage(sql: Sql, url: string): Promise<void> {
  return transaction(sql, async (tx) => {
    await tx`update stats.windows set stale = true`;
    await tx`insert into stats.hidden_pages values (decode(${pageId(url)}, 'hex'), ${url}) on conflict do nothing`;
    await announceHidden(tx);
  });
}

/** Lets a page trend again, under whichever of its cleaned links it was hidden. Returns that link. */
export function unhidePage(sql: Sql, links: string[]): Promise<string> {
  return transaction(sql, async (tx) => {
    await tx`update stats.windows set stale = true`;
    const [page] = await tx`
      delete from stats.hidden_pages where encode(page_id, 'hex') = any (${links.map((link) => pageId(link))}::text[])
      returning url`;
    if (!page) {
      throw new Problem(
        404,
        "page_not_hidden",
        `${links[0]} is not hidden as a page. "reweb admin bans" lists what is.`,
      );
    }
    await announceHidden(tx);
    return page.url;
  });
}

/**
 * Feed needs the list for digests. The leader repeats it, since the previous release's feed skips the event, and a hidden
 * page may become an alias.
 */
export function repeatHidden(sql: Sql): Promise<void> {
  return transaction(sql, async (tx) => {
    // The lock puts this event in order with those of `setHidden`.
    const locked = await tx`
      select from stats.windows
      where exists (select from stats.hidden_domains) or exists (select from stats.hidden_pages) for update`;
    if (locked.length > 0) await announceHidden(tx);
  });
}

async function announceHidden(tx: Transaction): Promise<void> {
  const domains = await hiddenDomains(tx);
  const ids = await tx`select encode(page_id, 'hex') as id from (${hiddenPageIds(tx)}) hidden order by id`;
  const pages = ids.map(({ id }) => id);
  await emit(tx, "stats", "reweb.stats.hidden.listed", "hidden", { domains, pages });
}

export async function hiddenDomains(sql: Queryable): Promise<string[]> {
  return (await sql`select domain from stats.hidden_domains order by domain`).map(({ domain }) => domain);
}

export function hiddenPages(sql: Queryable): Promise<{ url: string }[]> {
  return sql<{ url: string }[]>`select url from stats.hidden_pages order by url`;
}
