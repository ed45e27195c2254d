import { Problem } from "../../shared/contracts/problem.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { pageKey } from "../../shared/links/page-key.ts";
import { messageOf, type Send } from "./api.ts";
import { deliver } from "./deliver.ts";
import { takingTurns } from "./mutex.ts";
import { sameWords, type Words, wordsOf } from "./note-and-tags.ts";
import type { Account, Entry, Outcome, State, Store } from "./state.ts";

/** Outcomes only serve popups that are still open. */
const OUTCOMES_KEPT = 20;
const REFUSALS = [400, 403, 409, 410, 413, 422];

/**
 * Every reweb is stored before it is sent, and stays until the server's answer is stored. Sending twice is harmless,
 * so the worker may die at any line.
 */
export function createQueue(store: Store, send: Send) {
  const atServer = takingTurns();

  /** Returns the entry's id. A page that is already waiting keeps its entry. */
  async function add(page: Pick<Entry, "url" | "title" | "words">): Promise<string> {
    let id: string = crypto.randomUUID();
    await store.update(({ queue }) => {
      const waiting = queue.find(({ url }) => pageKey(url) === pageKey(page.url));
      if (!waiting) return { queue: [...queue, { ...page, id, earlier: [] }] };
      id = waiting.id;
      return { queue: changing(queue, id, () => ({ trouble: undefined })) };
    });
    return id;
  }

  /** Sends what waits, oldest first, until a try fails for a reason that would fail the rest. */
  async function flush(): Promise<void> {
    while (await atServer(sendNext));
  }

  async function sendNext(): Promise<boolean> {
    const { account, queue } = await store.read();
    const entry = queue.find(({ trouble }) => !trouble?.refused);
    if (!entry || !account || account.revoked) return false;
    try {
      const delivered = await deliver(send, account, entry);
      await store.update((state) => ({
        outcomes: withOutcome(state, { id: entry.id, ...delivered }),
        // An entry that was edited meanwhile goes round again.
        queue: state.queue.filter(({ id, words }) => id !== entry.id || !sameWords(words, entry.words)),
      }));
      return true;
    } catch (error) {
      await noticeRevocation(account, error);
      const refused = error instanceof Problem && REFUSALS.includes(error.status);
      const trouble = { detail: messageOf(error), refused };
      const concerns = (other: Entry) =>
        refused ? other.id === entry.id && sameWords(other.words, entry.words) : !other.trouble?.refused;
      await store.update(({ queue }) => ({ queue: queue.map((one) => (concerns(one) ? { ...one, trouble } : one)) }));
      return refused;
    }
  }

  /** A key that is seconds old may not have reached every service, so the one that issues keys has the last word. */
  async function noticeRevocation(account: Account, error: unknown): Promise<void> {
    const isUnknownKey = (failure: unknown) => failure instanceof Problem && failure.status === 401;
    if (!isUnknownKey(error) || !(await send(account, "GET", "/api/me").then(() => false, isUnknownKey))) return;
    await store.update((state) =>
      state.account?.key === account.key ? { account: { ...account, revoked: true } } : {},
    );
  }

  async function changeReweb(account: Account | null, method: string, reweb: Reweb, words?: Words): Promise<Reweb> {
    if (!account) throw new Problem(401, "key_missing", "You are signed out. Set up reweb again.");
    try {
      return (await send<Reweb>(account, method, `/api/rewebs/${encodeURIComponent(reweb.id)}`, words)).body;
    } catch (error) {
      await noticeRevocation(account, error);
      throw error;
    }
  }

  /** Changes the words of a reweb, whether it waits or was sent, and returns them as they were stored. */
  async function edit(id: string, words: Words): Promise<Words> {
    const { queue } = await store.update((state) => ({
      queue: changing(state.queue, id, (old) => ({ words, earlier: [...old.earlier, old.words], trouble: undefined })),
    }));
    if (queue.some((entry) => entry.id === id)) return words;
    return atServer(async () => {
      const { account, outcomes } = await store.read();
      const outcome = outcomes.find((one) => one.id === id);
      if (!outcome) throw new Problem(404, "reweb_unknown", "Open reweb on this page again to change its note.");
      const reweb = await changeReweb(account, "PATCH", outcome.reweb, words);
      await store.update((state) => ({ outcomes: withOutcome(state, { ...outcome, reweb }) }));
      return wordsOf(reweb);
    });
  }

  /** Drops an entry. If it was sent meanwhile, its reweb is deleted too, but only if this entry made it. */
  function withdraw(id: string): Promise<void> {
    return atServer(async () => {
      const { account, outcomes } = await store.read();
      const outcome = outcomes.find((one) => one.id === id);
      if (outcome?.created) {
        await changeReweb(account, "DELETE", outcome.reweb).catch((error) => {
          if (!(error instanceof Problem && error.status === 404)) throw error;
        });
      }
      await store.update((state) => ({
        queue: state.queue.filter((one) => one.id !== id),
        outcomes: state.outcomes.filter((one) => one.id !== id),
      }));
    });
  }

  return { add, flush, edit, withdraw };
}

function changing(queue: Entry[], id: string, change: (entry: Entry) => Partial<Entry>): Entry[] {
  return queue.map((entry) => (entry.id === id ? { ...entry, ...change(entry) } : entry));
}

function withOutcome({ outcomes }: State, outcome: Outcome): Outcome[] {
  const before = outcomes.find(({ id }) => id === outcome.id);
  const created = outcome.created || (before?.created === true && before.reweb.id === outcome.reweb.id);
  return [{ ...outcome, created }, ...outcomes.filter((one) => one !== before)].slice(0, OUTCOMES_KEPT);
}
