import type { Sql } from "../../../shared/database/connect.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import { profileBytes } from "../sites/large-lists.ts";
import { type Site, siteIdNamed } from "../sites/store.ts";
import { candidateSites } from "./addresses.ts";

/** Twice what anybody can follow. It bounds the answer's size. */
const MAX_MATCHES = 2000;
/** So many of the largest profiles would be 72 MB. */
const MAX_MATCHED_BYTES = 4 * 2 ** 20;
const NAMES_PER_QUERY = 2000;

/** No feed's address is longer than a request's headers may be. */
const MAX_ADDRESS_LENGTH = 16 * 1024;

/** The members that these addresses stand for, now or before they moved, in order, each once. */
export async function matchMembers(sql: Sql, addresses: string[], publicUrl: string): Promise<Site[]> {
  const plausible = addresses.filter(({ length }) => length <= MAX_ADDRESS_LENGTH);
  const candidates = (await mapInSlices(plausible, (address) => candidateSites(address, publicUrl))).flat();
  const matches = new Set<string>();
  for (const batch of inBatches(candidates)) {
    const rows = await sql`
      select * from (
        select name, ${siteIdNamed(sql, sql`asked.name`)} as site_id from unnest(${batch.flat()}::text[]) asked (name) offset 0
      ) resolved where site_id is not null`;
    const known = new Map<string, string>(rows.map(({ name, site_id }) => [name, site_id]));
    for (const names of batch) {
      const likeliest = names.map((name) => known.get(name)).find(Boolean);
      if (likeliest !== undefined && matches.size < MAX_MATCHES) matches.add(likeliest);
    }
  }
  // Banned sites are dropped only now, so that a banned site's address is not taken for that of the site above it.
  return sql<Site[]>`
    select * from (
      select member.*, place, sum(${profileBytes(sql)}) over (order by place) as bytes_so_far
      from unnest(${[...matches]}::uuid[]) with ordinality matched (site_id, place), lateral (
        select * from identity.sites where site_id = matched.site_id and not banned limit 1
      ) member
    ) sized where bytes_so_far <= ${MAX_MATCHED_BYTES} order by place`;
}

function* inBatches(candidates: string[][]): Generator<string[][]> {
  let batch: string[][] = [];
  let names = 0;
  for (const candidate of candidates) {
    batch.push(candidate);
    names += candidate.length;
    if (names < NAMES_PER_QUERY) continue;
    yield batch;
    batch = [];
    names = 0;
  }
  yield batch;
}
