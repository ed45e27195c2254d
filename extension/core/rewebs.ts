import { differences } from "../../shared/contracts/fields.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { type Send, unreachable } from "./api.ts";
import { merge, type NoteAndTags, noteAndTagsOf } from "./note-and-tags.ts";
import type { Account } from "./state.ts";
import { REWEB_DELETED } from "./wording.ts";

/** Some proxies refuse a request whose address is longer than 8 kB. */
const MAX_QUERY_LENGTH = 7000;

export function rewebPath({ id }: Pick<Reweb, "id">): string {
  return `/api/rewebs/${encodeURIComponent(id)}`;
}

export function rewebDeleted(): Problem {
  return new Problem(404, "reweb_unknown", REWEB_DELETED);
}

export function canLookUp(url: string): boolean {
  return String(new URLSearchParams({ url })).length <= MAX_QUERY_LENGTH;
}

/** The site's rewebs of a page, the one of this very link first. Undefined if the link is too long to ask about. */
export async function findRewebs(send: Send, account: Account, url: string): Promise<Reweb[] | undefined> {
  if (!canLookUp(url)) return undefined;

  const { body } = await send<{ items: Reweb[] }>(account, "GET", `/api/rewebs?${new URLSearchParams({ url })}`);
  if (!Array.isArray(body.items)) throw unreachable(account.server);
  return body.items.toSorted((a, b) => Number(b.url === url) - Number(a.url === url));
}

/** A reweb as the server has it now. Throws if it was deleted. */
export async function fetchReweb(send: Send, account: Account, known: Pick<Reweb, "id" | "url">): Promise<Reweb> {
  const rewebs = await findRewebs(send, account, known.url);
  // The API cannot read a reweb by its id, but answers an empty edit with it.
  if (!rewebs) return (await send<Reweb>(account, "PATCH", rewebPath(known), {})).body;

  const reweb = rewebs.find(({ id }) => id === known.id);
  if (!reweb) throw rewebDeleted();
  return reweb;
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
