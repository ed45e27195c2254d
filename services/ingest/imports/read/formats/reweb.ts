import type { ImportFormat } from "../entry.ts";
import { jsonReader, type Outline } from "../json.ts";
import { asText, asTexts } from "../json-values.ts";
import { isMarkedPrivate } from "../privacy.ts";

export function detectReweb(outline: Outline): ImportFormat | undefined {
  const isExport = outline.has("$.format") && (outline.has("$.items") || outline.has("$.items.*.url"));
  if (!isExport && !outline.has("$.items.*.page_id")) return undefined;
  return {
    name: "reweb",
    open: (emit) =>
      jsonReader("$.items", (item) =>
        emit({
          exact: true,
          private: isMarkedPrivate(Object.entries(item)),
          url: asText(item.url),
          title: asText(item.title),
          note: asText(item.note),
          tags: asTexts(item.tags),
          via: asText(item.via),
          via_url: asText(item.via_url),
          post_url: asText(item.post_url),
          date: asText(item.at),
        }),
      ),
  };
}
