import type { Reweb } from "../../shared/contracts/records.ts";
import { type Send, unreachable } from "./api.ts";
import { merge, NO_NOTE_OR_TAGS, noteAndTagsOf, sameNoteAndTags } from "./note-and-tags.ts";
import type { Account, QueuedReweb } from "./state.ts";

/**
 * Sends a queued reweb; safe to repeat. An existing reweb of the page keeps its title, note and tags, and gains only
 * what the user typed and saved.
 */
export async function deliver(
  send: Send,
  account: Account,
  entry: QueuedReweb,
): Promise<{ reweb: Reweb; created: boolean }> {
  const { url, title, words, earlier } = entry;
  const { status, body } = await send<Reweb>(account, "POST", "/api/rewebs", { url, title, ...words, if_absent: true });
  if (typeof body?.id !== "string" || !Array.isArray(body.tags)) throw unreachable(account.server);
  if (status === 201 || earlier.length === 0) return { reweb: body, created: status === 201 };

  const theirs = noteAndTagsOf(body);
  const merged = earlier.some((old) => sameNoteAndTags(old, theirs)) ? words : merge(NO_NOTE_OR_TAGS, words, theirs);
  if (sameNoteAndTags(merged, theirs)) return { reweb: body, created: false };
  const changed = await send<Reweb>(account, "PATCH", `/api/rewebs/${encodeURIComponent(body.id)}`, merged);
  return { reweb: changed.body, created: false };
}
