import type { Reweb } from "../../shared/contracts/records.ts";
import { type Send, unreachable } from "./api.ts";
import { NO_NOTE_OR_TAGS, type NoteAndTags, noteAndTagsOf, sameNoteAndTags } from "./note-and-tags.ts";
import { applyEdit, fetchReweb, findRewebs } from "./rewebs.ts";
import type { Account, Found, QueuedReweb } from "./state.ts";

/** What the site has of a page. Sending renews an import, and the server's answer does not say that it did. */
export async function lookBeforeSending(send: Send, account: Account, url: string): Promise<Found> {
  const rewebs = await findRewebs(send, account, url);
  if (!rewebs) return "unknown";
  if (!rewebs[0]) return "nothing";
  return rewebs[0].import_id ? "import" : "reweb";
}

/**
 * Sends a queued reweb; safe to repeat. An existing reweb of the page keeps its title, note and tags, and gains only
 * what the member saved, or a quote that the popup promised to send.
 */
export async function deliver(
  send: Send,
  account: Account,
  entry: QueuedReweb,
): Promise<{ reweb: Reweb; created: boolean; conflict: boolean }> {
  const { url, words, editOf } = entry;
  const { reweb, created } = editOf
    ? { reweb: await fetchReweb(send, account, { id: editOf, url }), created: false }
    : await createIfAbsent(send, account, entry);

  const edited = entry.earlier.length > 0;
  if (created || !(edited || entry.waited)) return { reweb, created, conflict: false };

  const base = edited ? baseOfEdit(entry, noteAndTagsOf(reweb)) : NO_NOTE_OR_TAGS;
  return { ...(await applyEdit(send, account, reweb, { base, words })), created };
}

async function createIfAbsent(
  send: Send,
  account: Account,
  { url, title, words }: QueuedReweb,
): Promise<{ reweb: Reweb; created: boolean }> {
  const { status, body } = await send<Reweb>(account, "POST", "/api/rewebs", { url, title, ...words, if_absent: true });
  if (typeof body?.id !== "string" || !Array.isArray(body.tags)) throw unreachable(account.server);
  return { reweb: body, created: status === 201 };
}

/** If the server holds what an earlier try of this entry sent, the edit started from that. */
function baseOfEdit({ earlier, base = NO_NOTE_OR_TAGS }: QueuedReweb, current: NoteAndTags): NoteAndTags {
  const isOurs = !sameNoteAndTags(current, NO_NOTE_OR_TAGS) && earlier.some((old) => sameNoteAndTags(old, current));
  return isOurs ? current : base;
}
