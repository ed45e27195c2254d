import { type Fields, fieldsOf } from "./context.ts";
import { withQuery } from "./paths.ts";

/** The share form, as typed. `id` names the reweb that it edits; with `renew`, that is an import which it shares anew. */
export type Draft = Record<"url" | "title" | "note" | "tags" | "via" | "id" | "tags_before" | "renew", string>;

export function typedDraft(field: Fields): Draft {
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

/** What a bookmarklet, a share sheet or a feed reader asks for. Many apps send the link inside `text`. */
export function sharedDraft(parameter: Fields): Draft {
  const typed = typedDraft(parameter);
  const text = parameter("text");
  const url = typed.url || firstLink(text);
  const rest = typed.url && text.trim() !== url ? text : text.replace(url, "");
  const note = typed.note || (rest.trim() === typed.title.trim() ? "" : rest.trim());
  return { ...typed, url, note, id: "", tags_before: "", renew: "" };
}

export function editPath(url: string): string {
  return withQuery("/share", { url, edit: "1" });
}

export function sharePath({ url, title, note, tags, via }: Partial<Draft>): string {
  return withQuery("/share", { url, title, note, tags, via });
}

/** The draft that a path from `sharePath` holds. */
export function draftIn(path: string): Draft | undefined {
  const [, query] = /^\/share\?(.*)/.exec(path) ?? [];
  return query ? sharedDraft(fieldsOf(new URLSearchParams(query))) : undefined;
}

/** Punctuation after a link belongs to the sentence, except a bracket that the link opened. */
export function firstLink(text: string): string {
  const link = /https?:\/\/[^\s<>"“”«»。、，（）「」]+/i.exec(text)?.[0] ?? "";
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
