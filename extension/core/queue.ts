import { Problem } from "../../shared/contracts/problem.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { pageKey } from "../../shared/links/page-key.ts";
import { errorMessage, type Send } from "./api.ts";
import { deliver } from "./deliver.ts";
import { createMutex } from "./mutex.ts";
import { type NoteAndTags, noteAndTagsOf, sameNoteAndTags } from "./note-and-tags.ts";
import type { Account, QueuedReweb, SendOutcome, State, Store } from "./state.ts";

/** Outcomes are read only by popups that are still open, so a few are enough. */
const OUTCOMES_KEPT = 20;
const REFUSAL_STATUSES = [400, 403, 409, 410, 413, 422];

/**
 * Every reweb is stored before it is sent, and stays until the server's answer is stored. Sending twice is harmless,
 * so the worker may die at any line.
 */
export function createQueue(store: Store, send: Send) {
  const withServerLock = createMutex();

  /** Queues a page and returns its entry's id. A page that is already queued keeps its entry. */
  async function add(page: Pick<QueuedReweb, "url" | "title" | "words">): Promise<string> {
    let id: string = crypto.randomUUID();
    await store.update(({ queue }) => {
      const waiting = queue.find(({ url }) => pageKey(url) === pageKey(page.url));
      if (!waiting) return { queue: [...queue, { ...page, id, earlier: [] }] };
      id = waiting.id;
      return { queue: updateEntry(queue, id, () => ({ trouble: undefined })) };
    });
    return id;
  }

  /** Sends the queue, oldest first. Stops at a failure that would affect the other entries too. */
  async function flush(): Promise<void> {
    while (await withServerLock(sendNext));
  }

  async function sendNext(): Promise<boolean> {
    const { account, queue } = await store.read();
    const entry = queue.find(({ trouble }) => !trouble?.refused);
    if (!entry || !account || account.revoked) return false;
    try {
      const delivered = await deliver(send, account, entry);
      await store.update((state) => ({
        outcomes: withOutcome(state, { id: entry.id, ...delivered }),
        // An entry that was edited while it was being sent stays queued.
        queue: state.queue.filter(({ id, words }) => id !== entry.id || !sameNoteAndTags(words, entry.words)),
      }));
      return true;
    } catch (error) {
      await checkRevoked(account, error);
      const refused = error instanceof Problem && REFUSAL_STATUSES.includes(error.status);
      const trouble = { detail: errorMessage(error), refused };
      const isAffected = (other: QueuedReweb) =>
        refused ? other.id === entry.id && sameNoteAndTags(other.words, entry.words) : !other.trouble?.refused;
      await store.update(({ queue }) => ({
        queue: queue.map((item) => (isAffected(item) ? { ...item, trouble } : item)),
      }));
      return refused;
    }
  }

  /** Marks the account revoked if identity confirms a 401. A new key may not have reached the other services yet. */
  async function checkRevoked(account: Account, error: unknown): Promise<void> {
    const isUnknownKey = (failure: unknown) => failure instanceof Problem && failure.status === 401;
    if (!isUnknownKey(error) || !(await send(account, "GET", "/api/me").then(() => false, isUnknownKey))) return;
    await store.update((state) =>
      state.account?.key === account.key ? { account: { ...account, revoked: true } } : {},
    );
  }

  async function changeReweb(
    account: Account | null,
    method: string,
    reweb: Reweb,
    words?: NoteAndTags,
  ): Promise<Reweb> {
    if (!account) throw new Problem(401, "key_missing", "You are signed out. Set up reweb again.");
    try {
      return (await send<Reweb>(account, method, `/api/rewebs/${encodeURIComponent(reweb.id)}`, words)).body;
    } catch (error) {
      await checkRevoked(account, error);
      throw error;
    }
  }

  /** Changes the note and tags of a queued or sent reweb, and returns them as stored. */
  async function edit(id: string, words: NoteAndTags): Promise<NoteAndTags> {
    const { queue } = await store.update((state) => ({
      queue: updateEntry(state.queue, id, (old) => ({
        words,
        earlier: [...old.earlier, old.words],
        trouble: undefined,
      })),
    }));
    if (queue.some((entry) => entry.id === id)) return words;
    return withServerLock(async () => {
      const { account, outcomes } = await store.read();
      const outcome = outcomes.find((item) => item.id === id);
      if (!outcome) throw new Problem(404, "reweb_unknown", "Open reweb on this page again to change its note.");
      const reweb = await changeReweb(account, "PATCH", outcome.reweb, words);
      await store.update((state) => ({ outcomes: withOutcome(state, { ...outcome, reweb }) }));
      return noteAndTagsOf(reweb);
    });
  }

  /** Drops an entry. If it was sent meanwhile, its reweb is deleted too, but only if this entry made it. */
  function withdraw(id: string): Promise<void> {
    return withServerLock(async () => {
      const { account, outcomes } = await store.read();
      const outcome = outcomes.find((item) => item.id === id);
      if (outcome?.created) {
        await changeReweb(account, "DELETE", outcome.reweb).catch((error) => {
          if (!(error instanceof Problem && error.status === 404)) throw error;
        });
      }
      await store.update((state) => ({
        queue: state.queue.filter((item) => item.id !== id),
        outcomes: state.outcomes.filter((item) => item.id !== id),
      }));
    });
  }

  return { add, flush, edit, withdraw };
}

function updateEntry(
  queue: QueuedReweb[],
  id: string,
  change: (entry: QueuedReweb) => Partial<QueuedReweb>,
): QueuedReweb[] {
  return queue.map((entry) => (entry.id === id ? { ...entry, ...change(entry) } : entry));
}

function withOutcome({ outcomes }: State, outcome: SendOutcome): SendOutcome[] {
  const before = outcomes.find(({ id }) => id === outcome.id);
  const created = outcome.created || (before?.created === true && before.reweb.id === outcome.reweb.id);
  return [{ ...outcome, created }, ...outcomes.filter((item) => item !== before)].slice(0, OUTCOMES_KEPT);
}
