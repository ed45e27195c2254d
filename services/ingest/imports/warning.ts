import { looksPrivate } from "../../../shared/links/looks-private.ts";
import { hasPasswordLine } from "./read/passwords.ts";

const LINKS_IN_TEXT = /https?:\/\/[^\s<>"()]+/g;

export function linksIn(note: string | null): string[] {
  return note?.match(LINKS_IN_TEXT)?.filter((link) => URL.canParse(link)) ?? [];
}

/** Why an entry looks private, by its link or by its note, or else null. */
export function privacyWarning({ url, note }: { url: string; note: string | null }): string | null {
  const ownLink = looksPrivate(url);
  if (ownLink) return ownLink;
  if (hasPasswordLine(note)) return "Its note seems to hold a password.";
  return linksIn(note).some(looksPrivate) ? "A link in its note looks private." : null;
}
