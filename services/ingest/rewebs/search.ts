import { pageId } from "../../../shared/contracts/digest.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { tagKey } from "../../../shared/contracts/text.ts";
import type { Queryable } from "../../../shared/database/connect.ts";
import type { Position } from "../../../shared/database/paging.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import type { Site } from "../auth.ts";

interface Filter {
  url?: string;
  tag?: string;
  q?: string;
}

/** The site's rewebs before `position`, newest first. */
export async function findRewebs(
  sql: Queryable,
  { site_id, site_url }: Site,
  { url, tag, q }: Filter,
  { at, id }: Position,
  limit: number,
): Promise<Reweb[]> {
  const conditions = sql`and`.join([
    sql`site_id = ${site_id} and (at, id) < (${at}::text::timestamptz, ${id})`,
    url !== undefined && sql`page_id = decode(${pageId(cleanLink(url))}, 'hex')`,
    tag !== undefined && sql`${tagKey(tag)} = any (tag_keys)`,
    q !== undefined && sql`concat_ws(' ', title, note, url) ~ all (${wordPatterns(q)}::text[])`,
  ]);
  const rows = await sql`
    select ingest.reweb_json(rewebs, ${site_url})::json as reweb from ingest.rewebs
    where ${conditions} order by at desc, id desc limit ${limit}`;
  return rows.map((row) => row.reweb);
}

/** A word matches as typed, in either Unicode form, or as a link spells it. */
function wordPatterns(query: string): string[] {
  return [...new Set(query.split(/\s+/))].filter(Boolean).map((word) => {
    const inLinks = [word, word.toLowerCase()].map(encodeURIComponent);
    const spellings = new Set([word, word.normalize("NFC"), word.normalize("NFD"), ...inLinks]);
    return [...spellings].map(caseInsensitive).join("|");
  });
}

/** A pattern that lists each letter's cases, since Postgres folds only ASCII in the C locale. */
function caseInsensitive(word: string): string {
  return Array.from(word, (character) => {
    const cases = [character, character.toLowerCase(), character.toUpperCase(), character.toUpperCase().toLowerCase()];
    if (cases.includes("Σ")) cases.push("ς");
    const single = [...new Set(cases)].filter((spelling) => [...spelling].length === 1);
    return `[${single.map((spelling) => `\\U${spelling.codePointAt(0)?.toString(16).padStart(8, "0")}`).join("")}]`;
  }).join("");
}
