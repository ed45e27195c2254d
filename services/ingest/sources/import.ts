import type { Sql } from "../../../shared/database/connect.ts";
import { createPreview } from "../imports/preview.ts";
import type { Entry } from "../imports/read/entry.ts";
import type { FeedReader } from "./feed-reader.ts";
import { markOfferedSeen } from "./mark-seen.ts";
import { forgetHeldBack, type SourceRow } from "./store.ts";

/** Makes an import's preview of the entries that a source would publish if they were new, and returns its id. */
export async function previewSourceImport(sql: Sql, reader: FeedReader, source: SourceRow): Promise<string> {
  const { parsed, reading } = await reader.read(source.site_id, source);
  const { private: privateCount, no_link, untagged } = reading.skipped;

  const entries = reading.entries
    .filter(({ skip }) => !skip)
    .map(({ url, title, note, tags, at, via, via_url, post_url }): Entry => {
      return { url, title, note, tags, at, via, via_url: via_url ?? undefined, post_url: post_url ?? undefined };
    });

  const id = await createPreview(sql, source.site_id, new URL(source.url).host, async (onEntries) => {
    await onEntries(entries);
    return {
      format: parsed.format,
      encoding: parsed.encoding,
      warnings: untagged > 0 ? [`Entries without the tag "${source.tag}" were left out.`] : [],
      private: privateCount,
      unsupported: no_link,
    };
  });
  await markOfferedSeen(sql, source.id, reading.entries);
  await forgetHeldBack(sql, source.id);
  return id;
}
