import { pageId } from "../../shared/contracts/digest.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { cleanLink } from "../../shared/links/link.ts";

/** The cleaned link, and then, if that is an alias, the address of the page that it counts as. */
export async function addressesOfPage(sql: Sql, input: string): Promise<string[]> {
  const link = cleanLink(input);
  const aliases = await sql`
    select page_url from ingest.pages where page_id = decode(${pageId(link)}, 'hex') and leads_to is not null`;
  return [link, ...aliases.map(({ page_url }) => page_url)];
}
