import type { Reweb } from "../../shared/contracts/records.ts";
import { type Send, unreachable } from "./api.ts";
import { merge, NO_WORDS, sameWords, wordsOf } from "./note-and-tags.ts";
import type { Account, Entry } from "./state.ts";

/**
 * Gets an entry to the server, in a way that can be repeated. An older reweb of the page keeps its title and words,
 * and gains only what the person typed and saved.
 */
export async function deliver(send: Send, account: Account, entry: Entry): Promise<{ reweb: Reweb; created: boolean }> {
  const { url, title, words, earlier } = entry;
  const { status, body } = await send<Reweb>(account, "POST", "/api/rewebs", { url, title, ...words, if_absent: true });
  if (typeof body?.id !== "string" || !Array.isArray(body.tags)) throw unreachable(account.server);
  if (status === 201 || earlier.length === 0) return { reweb: body, created: status === 201 };

  const theirs = wordsOf(body);
  const merged = earlier.some((old) => sameWords(old, theirs)) ? words : merge(NO_WORDS, words, theirs);
  if (sameWords(merged, theirs)) return { reweb: body, created: false };
  const changed = await send<Reweb>(account, "PATCH", `/api/rewebs/${encodeURIComponent(body.id)}`, merged);
  return { reweb: changed.body, created: false };
}
