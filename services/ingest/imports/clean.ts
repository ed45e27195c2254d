import { pageId } from "../../../shared/contracts/digest.ts";
import type { ImportItem } from "../../../shared/contracts/imports.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cleanNote, cleanTags, cleanTitle, cut } from "../../../shared/contracts/text.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { holdsSecret } from "../../../shared/links/looks-private.ts";
import { formerPageId } from "../../../shared/links/page-ids.ts";
import { parseSiteUrl } from "../../../shared/links/site.ts";
import { cleanViaUrl, fullerViaUrl } from "../../../shared/links/via.ts";
import type { Entry } from "./read/entry.ts";

export interface CleanEntry extends ImportItem {
  page_id: string;
  former_id: string | null;
  via: string | null;
  via_url: string | null;
  post_url: string | null;
  shortened: boolean;
  folder: string | null | undefined;
}

/** The entry as it would be published, or undefined if its link is unusable. */
export function cleanEntry(entry: Entry, now: number): CleanEntry | undefined {
  const url = nullIfInvalid(cleanLink, entry.url);
  if (!url) return undefined;
  const wholeNote = cleanNote(entry.note ?? "") ?? "";
  const note = cut(wholeNote, LIMITS.note);
  const wholeTags = cleanTags(entry.tags);
  const cutTags = wholeTags.slice(0, LIMITS.tags).map((tag) => cut(tag, LIMITS.tag));
  const tagsCut = wholeTags.some((tag, index) => tag !== cutTags[index]);
  const page_id = pageId(url);
  return {
    url,
    page_id,
    former_id: formerPageId(entry.url, page_id),
    title: cleanTitle(entry.title ?? ""),
    note: note.trim() ? note : null,
    tags: tagsCut ? cleanTags(cutTags) : cutTags,
    ...cleanVia(entry),
    post_url: cleanPostUrl(entry),
    at: pastDate(entry.at, now),
    folder: entry.folder,
    shortened: tagsCut || note !== wholeNote,
  };
}

function cleanVia(entry: Entry): Pick<CleanEntry, "via" | "via_url"> {
  const via = entry.via ? nullIfInvalid(parseSiteUrl, entry.via) : null;
  if (!entry.via || !via) return { via: null, via_url: null };
  if (entry.via_url) return { via, via_url: nullIfInvalid(cleanViaUrl, entry.via_url) };
  return { via, via_url: fullerViaUrl({ via, via_url: nullIfInvalid(cleanViaUrl, entry.via) }) ?? null };
}

/** A preview does not show this address, so one that holds a secret is dropped. */
function cleanPostUrl({ post_url }: Entry): string | null {
  const link = post_url ? nullIfInvalid(cleanLink, post_url) : null;
  return link && !holdsSecret(new URL(link)) ? link : null;
}

/** Tools write 1970 or the year 1 for a date that they do not have. */
function pastDate(at: Entry["at"], now: number): string | null {
  const date = new Date(at ?? 0);
  return date.getTime() > 0 && date.getTime() <= now ? date.toISOString() : null;
}

function nullIfInvalid(clean: (text: string) => string | null, text: string): string | null {
  try {
    return clean(text);
  } catch (error) {
    if (error instanceof Problem) return null;
    throw error;
  }
}
