import type { ImportFormat } from "../entry.ts";
import { jsonReader, type Outline } from "../json.ts";
import { asObject, asText, asTexts } from "../json-values.ts";
import { isMarkedPrivate } from "../privacy.ts";

export function detectKarakeep(outline: Outline): ImportFormat | undefined {
  const isEmpty = outline.has("$.bookmarks") && ![...outline.keys()].some((path) => path.startsWith("$.bookmarks.*."));
  if (!isEmpty && !outline.has("$.bookmarks.*.content.type") && !outline.has("$.bookmarks.*.content.url"))
    return undefined;
  return {
    name: "karakeep",
    open: (emit) =>
      jsonReader("$.bookmarks", (bookmark) => {
        const content = asObject(bookmark.content);
        emit({
          private: isMarkedPrivate(Object.entries(bookmark)),
          url: asText(content.url),
          title: asText(bookmark.title) || asText(content.title),
          note: asText(bookmark.note),
          tags: asTexts(bookmark.tags),
          date: asText(bookmark.createdAt),
        });
      }),
  };
}
