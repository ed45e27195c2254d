import { type Fields, toFields } from "./context.ts";
import { withQuery } from "./paths.ts";

/** The share form's fields. `id` is the reweb being edited. `renew` marks it as an import to share as new. */
export type ShareValues = Record<"url" | "title" | "note" | "tags" | "via" | "id" | "tags_before" | "renew", string>;

export function valuesFromForm(field: Fields): ShareValues {
  return {
    url: field("url").trim(),
    title: field("title"),
    note: field("note"),
    tags: field("tags"),
    via: field("via").trim(),
    id: field("id"),
    tags_before: field("tags_before"),
    renew: field("renew"),
  };
}

/** Reads the query from a bookmarklet, share sheet or feed reader. Many apps send the link inside `text`. */
export function valuesFromQuery(parameter: Fields): ShareValues {
  const typed = valuesFromForm(parameter);
  const text = parameter("text");
  const url = typed.url || firstLink(text);
  const rest = typed.url && text.trim() !== url ? text : text.replace(url, "");
  const note = typed.note || (rest.trim() === typed.title.trim() ? "" : rest.trim());
  return { ...typed, url, note, id: "", tags_before: "", renew: "" };
}

export function editPath(url: string): string {
  return withQuery("/share", { url, edit: "1" });
}

export function sharePath({ url, title, note, tags, via }: Partial<ShareValues>): string {
  return withQuery("/share", { url, title, note, tags, via });
}

/** The reverse of `sharePath`. Undefined for any other path. */
export function valuesFromPath(path: string): ShareValues | undefined {
  const [, query] = /^\/share\?(.*)/.exec(path) ?? [];
  return query ? valuesFromQuery(toFields(new URLSearchParams(query))) : undefined;
}

/** A link in running text, with any punctuation that follows it. */
export const LINK_CANDIDATE = /(https?:\/\/[^\s<>"“”«»。、，（）「」]+)/i;

/** Punctuation after a link belongs to the sentence, except a bracket that the link opened. */
export function firstLink(text: string): string {
  const link = LINK_CANDIDATE.exec(text)?.[0] ?? "";
  const surplus = (open: string, close: string) => link.split(close).length - link.split(open).length;
  const unopened = new Map([
    [")", surplus("(", ")")],
    ["]", surplus("[", "]")],
  ]);
  let end = link.length;
  for (; end > 0; end--) {
    const last = link.charAt(end - 1);
    const extra = unopened.get(last) ?? 0;
    if (extra > 0) unopened.set(last, extra - 1);
    else if (!".,;:!?'’…".includes(last)) break;
  }
  return link.slice(0, end);
}
