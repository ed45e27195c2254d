import { quote } from "../../../shared/contracts/quote.ts";
import { type Fields, toFields } from "./context.ts";
import type { Texts } from "./forms/edits.ts";
import { localPath, withQuery } from "./paths.ts";
import { firstLink, withoutLink } from "./shared-text.ts";

/** What a member can change about a reweb, with each field's label. */
export const REWEB_LABELS = { title: "Title", note: "Note", tags: "Tags", via: "Via" };

export type RewebTexts = Texts<keyof typeof REWEB_LABELS>;

/** The share form's fields. */
export interface ShareValues extends RewebTexts {
  url: string;
  /** The existing reweb that the form shows. */
  id: string;
  /** That reweb's texts when the form was opened. */
  before: string;
  /** Set if that reweb is an import to share as new. */
  renew: string;
  /** The path to go back to. */
  next: string;
}

export const NOT_SAVED_YET = { id: "", before: "", renew: "" };

export function valuesFromForm(field: Fields): ShareValues {
  return {
    url: field("url").trim(),
    title: field("title"),
    note: field("note"),
    tags: field("tags"),
    via: field("via").trim(),
    id: field("id"),
    before: field("before"),
    renew: field("renew"),
    next: localPath(field("next")),
  };
}

/** Reads the query from a bookmarklet, share sheet or feed reader. Many apps send the link inside `text`. */
export function valuesFromQuery(parameter: Fields): ShareValues {
  const typed = valuesFromForm(parameter);
  const text = parameter("text");
  const url = typed.url || firstLink(text);
  const rest = (firstLink(text) === url || text.trim() === url ? withoutLink(text, url) : text).trim();
  const note = typed.note || quote(parameter("quote")) || (rest === typed.title.trim() ? "" : rest);
  return { ...typed, ...NOT_SAVED_YET, url, note };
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
