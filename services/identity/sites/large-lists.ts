import type { Fragment } from "postgres";
import { onlyRow, type Queryable } from "../../../shared/database/connect.ts";

/** One profile can have 36 kB of text, and a list 200 profiles. */
const LARGE_LIST_BYTES = 128 * 1024;

/** SQL for the size of a site's texts, which Postgres knows without reading them. */
export function profileBytes(sql: Queryable): Fragment {
  return sql`(select sum(octet_length(text)) from (values (site_url), (title), (description), (image_url), (copyright)) field (text))`;
}

/** Whether the sites that a query selects have much text. */
export async function isLargeList(sql: Queryable, sites: Fragment): Promise<boolean> {
  const { bytes } = onlyRow(
    await sql`select coalesce(sum(${profileBytes(sql)}), 0)::int as bytes from (${sites}) listed`,
  );
  return bytes > LARGE_LIST_BYTES;
}
