import { looksPrivate } from "../../../shared/links/looks-private.ts";

const LINKS_IN_TEXT = /https?:\/\/[^\s<>"()]+/g;

/** Why an entry looks private, by its link or by a link in its note, or else null. */
export function privacyWarning({ url, note }: { url: string; note: string | null }): string | null {
  const ownLink = looksPrivate(url);
  if (ownLink) return ownLink;
  const inNote = note?.match(LINKS_IN_TEXT)?.some((link) => URL.canParse(link) && looksPrivate(link));
  return inNote ? "A link in its note looks private." : null;
}
