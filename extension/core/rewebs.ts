import { differences } from "../../shared/contracts/fields.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { type Send, unreachable } from "./api.ts";
import { merge, type NoteAndTags, noteAndTagsOf } from "./note-and-tags.ts";
import type { Account } from "./state.ts";

/** Some proxies refuse a request whose address is longer than 8 kB. */
const MAX_QUERY_LENGTH = 7000;

export function rewebPath({ id }: Reweb): string {
  return `/api/rewebs/${encodeURIComponent(id)}`;
}

/** The site's rewebs of a page, the one of this very link first. Undefined if the link is too long to ask about. */
export async function findRewebs(send: Send, account: Account, url: string): Promise<Reweb[] | undefined> {
  const query = String(new URLSearchParams({ url }));
  if (query.length > MAX_QUERY_LENGTH) return undefined;

  const { body } = await send<{ items: Reweb[] }>(account, "GET", `/api/rewebs?${query}`);
  if (!Array.isArray(body.items)) throw unreachable(account.server);
  return body.items.toSorted((a, b) => Number(b.url === url) - Number(a.url === url));
}

/**
 * Applies to a reweb what was changed between `base` and `words`, and sends no other field. If its note was also
 * changed elsewhere, nothing is sent, and the answer is a conflict.
 */
export async function applyEdit(
  send: Send,
  account: Account,
  reweb: Reweb,
  { base, words }: { base: NoteAndTags; words: NoteAndTags },
): Promise<{ reweb: Reweb; conflict: boolean }> {
  const current = noteAndTagsOf(reweb);
  const { merged, conflict } = merge(base, words, current);
  const changes = differences(current, merged);
  if (conflict || Object.keys(changes).length === 0) return { reweb, conflict };

  const { body } = await send<Reweb>(account, "PATCH", rewebPath(reweb), changes);
  return { reweb: body, conflict: false };
}
