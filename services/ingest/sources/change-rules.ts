import { Problem } from "../../../shared/contracts/problem.ts";
import { haveSameRules } from "../../../shared/contracts/sources.ts";
import { onlyRow, type Sql } from "../../../shared/database/connect.ts";
import { withSiteLock } from "../site-lock.ts";
import type { FeedReader } from "./feed-reader.ts";
import type { Rules } from "./input.ts";
import { withEntries } from "./seen.ts";
import { findSource, listSources, lockSources, type SourceRow } from "./store.ts";

/** Gives a source other rules. As when it was connected, it publishes no entry that its feed has now. */
export async function changeRules(sql: Sql, reader: FeedReader, before: SourceRow, rules: Rules): Promise<SourceRow> {
  if (haveSameRules(before, rules)) return before;
  const { id, site_id } = before;
  const { reading } = await reader.read(site_id, { url: before.url, ...rules });

  return withSiteLock(sql, site_id, "shared", async (tx) => {
    await lockSources(tx, site_id);
    await tx`select from ingest.sources where id = ${id} for no key update`;
    const source = await findSource(tx, site_id, id);
    if (haveSameRules(source, rules)) return source;
    if (!haveSameRules(source, before)) {
      const detail = "This source's rules were changed from somewhere else at the same moment. Look at them again.";
      throw new Problem(409, "source_contended", detail);
    }
    const sources = await listSources(tx, site_id);
    if (sources.some((other) => other.url === source.url && haveSameRules(other, rules))) {
      const detail = "Another of your sources has this feed with these rules. Choose other rules, or disconnect one.";
      throw new Problem(409, "source_duplicate", detail);
    }

    const seen = withEntries(source.seen, reading.entries);
    // The new revision stops a check that is about to publish by the old rules.
    return onlyRow(
      await tx<SourceRow[]>`
        update ingest.sources
        set link = ${rules.link}, tag = ${rules.tag},
            revision = revision + 1, seen = decode(${seen.toString("hex")}, 'hex'),
            sample = ${JSON.stringify(reading.sample)}::text::json,
            skipped = ${JSON.stringify(reading.skipped)}::text::json
        where id = ${id} returning *`,
    );
  });
}
