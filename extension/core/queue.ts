import { Problem } from "../../shared/contracts/problem.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { pageKey } from "../../shared/links/page-key.ts";
import { refreshAccount } from "./account.ts";
import { errorMessage, hasStatus, type Send } from "./api.ts";
import { deliver, lookBeforeSending } from "./deliver.ts";
import { clickedAgain, edited } from "./entries.ts";
import { createMutex } from "./mutex.ts";
import { checkNoteAndTags, type NoteAndTags, noteAndTagsOf, sameNoteAndTags } from "./note-and-tags.ts";
import { applyEdit, findRewebs, rewebPath } from "./rewebs.ts";
import type { Account, Found, QueuedReweb, SendOutcome, State, Store } from "./state.ts";

/** Outcomes serve open popups, and show a recent reweb's note while offline, so a few are enough. */
const OUTCOMES_KEPT = 20;
const REFUSAL_STATUSES = [400, 403, 409, 410, 413, 422];
const NOTE_CONFLICT = {
  code: "note_conflict",
  detail: "Your reweb of this page has another note. Yours is not sent until you have seen both.",
  refused: true,
};

/** What is stored after a save. With `conflict`, nothing was saved, because the note was changed elsewhere. */
export interface SaveResult {
  stored: NoteAndTags;
  conflict: boolean;
}

/** What taking an entry back did: it never arrived, its reweb was deleted, a reweb stays, or nobody can tell yet. */
export type Withdrawal = "cancelled" | "undone" | "stays" | "unknown";

/**
 * Every reweb is stored before it is sent, and stays until the server's answer is stored. Sending twice is harmless,
 * so the worker may die at any line.
 */
export function createQueue(store: Store, send: Send) {
  const withServerLock = createMutex();

  function updateEntry(id: string, change: (entry: QueuedReweb) => QueuedReweb): Promise<State> {
    return store.update(({ queue }) => ({ queue: queue.map((entry) => (entry.id === id ? change(entry) : entry)) }));
  }

  /** Queues a page and returns its entry's id. A page that is already queued keeps its entry. */
  async function add(page: Pick<QueuedReweb, "url" | "title" | "words" | "base">): Promise<string> {
    const isThisPage = ({ url }: { url: string }) => pageKey(url) === pageKey(page.url);
    let id: string = crypto.randomUUID();
    await store.update(({ account, queue, outcomes }) => {
      const waiting = queue.find(isThisPage);
      if (waiting) {
        id = waiting.id;
        return { queue: queue.map((entry) => (entry === waiting ? clickedAgain(entry, page.words.note) : entry)) };
      }

      const known = outcomes.find(({ reweb }) => isThisPage(reweb));
      const base = known ? noteAndTagsOf(known.reweb) : page.base;
      return { queue: [...queue, { ...page, id, base, earlier: [], waited: account?.revoked }] };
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
      await withAccountCheck(account, () => sendEntry(account, entry));
      return true;
    } catch (error) {
      const refused = error instanceof Problem && REFUSAL_STATUSES.includes(error.status);
      const trouble = { detail: errorMessage(error), refused, code: error instanceof Problem ? error.code : undefined };
      const isAffected = (other: QueuedReweb) => (refused ? isUnchanged(other, entry) : !other.trouble?.refused);
      await store.update(({ queue }) => ({
        queue: queue.map((item) => (isAffected(item) ? { ...item, trouble, waited: true } : item)),
      }));
      return refused;
    }
  }

  async function sendEntry(account: Account, entry: QueuedReweb): Promise<void> {
    const found: Found = entry.found ?? (await lookBeforeSending(send, account, entry.url));
    await updateEntry(entry.id, (current) => ({ ...current, found }));

    const { reweb, created, conflict } = await deliver(send, account, entry);
    const held = conflict ? [{ ...entry, found, trouble: NOTE_CONFLICT, rivalNote: reweb.note ?? "" }] : [];
    await store.update((state) => ({
      outcomes: withOutcome(state, { id: entry.id, reweb, created, found }),
      // An entry that was edited while it was being sent stays queued.
      queue: state.queue.flatMap((item) => (isUnchanged(item, entry) ? held : [item])),
    }));
    await followMove(account, reweb);
  }

  async function followMove(account: Account, { site_url }: Reweb): Promise<void> {
    if (site_url !== account.siteUrl) await refreshAccount(store, send, account);
  }

  /** After a 401, asks identity whether the key is revoked. A new key may not have reached the other services yet. */
  async function withAccountCheck<T>(account: Account | null, work: (account: Account) => Promise<T>): Promise<T> {
    if (!account) throw new Problem(401, "key_missing", "You are signed out. Set up reweb again.");
    try {
      return await work(account);
    } catch (error) {
      if (hasStatus(error, 401)) await refreshAccount(store, send, account);
      throw error;
    }
  }

  /** Changes the note and tags of a queued or sent reweb. `base` is what the form showed before it was edited. */
  async function edit(id: string, words: NoteAndTags, base: NoteAndTags): Promise<SaveResult> {
    checkNoteAndTags(words);
    const { queue } = await updateEntry(id, (entry) => edited(entry, words));
    if (queue.some((entry) => entry.id === id)) return { stored: words, conflict: false };
    return withServerLock(() => editSent(id, words, base));
  }

  async function editSent(id: string, words: NoteAndTags, base: NoteAndTags): Promise<SaveResult> {
    const state = await store.read();
    const outcome = state.outcomes.find((item) => item.id === id);
    if (!outcome) throw new Problem(404, "reweb_unknown", "Open reweb on this page again to change its note.");

    return withAccountCheck(state.account, async (account) => {
      const rewebs = await findRewebs(send, account, outcome.reweb.url);
      const current = rewebs?.find((item) => item.id === outcome.reweb.id) ?? outcome.reweb;
      const { reweb, conflict } = await applyEdit(send, account, current, { base, words });
      await store.update((latest) => ({ outcomes: withOutcome(latest, { ...outcome, reweb }) }));
      await followMove(account, reweb);
      return { stored: noteAndTagsOf(reweb), conflict };
    });
  }

  /** Drops an entry. If it was sent meanwhile, its reweb is deleted too, but only if this entry made it. */
  function withdraw(id: string): Promise<Withdrawal> {
    return withServerLock(async () => {
      const result = await takeBack(await store.read(), id);
      await store.update(({ queue, outcomes }) => ({
        queue: queue.filter((item) => item.id !== id),
        outcomes: outcomes.filter((item) => item.id !== id),
      }));
      return result;
    });
  }

  async function takeBack({ account, queue, outcomes }: State, id: string): Promise<Withdrawal> {
    const outcome = outcomes.find((item) => item.id === id);
    if (outcome) return outcome.created ? deleteReweb(account, outcome.reweb) : "stays";

    const entry = queue.find((item) => item.id === id);
    if (!entry) return "unknown";
    if (entry.found === undefined) return "cancelled";

    // A try got no answer. A reweb that is there now may be another device's, so it is not deleted.
    const rewebs = account && (await findRewebs(send, account, entry.url).catch(() => undefined));
    if (!rewebs) return "unknown";
    return rewebs.length > 0 ? "stays" : "cancelled";
  }

  async function deleteReweb(account: Account | null, reweb: Reweb): Promise<"undone"> {
    await withAccountCheck(account, (signedIn) => send(signedIn, "DELETE", rewebPath(reweb))).catch((error) => {
      if (!hasStatus(error, 404)) throw error;
    });
    return "undone";
  }

  return { add, flush, edit, withdraw };
}

function isUnchanged(now: QueuedReweb, sent: QueuedReweb): boolean {
  return now.id === sent.id && sameNoteAndTags(now.words, sent.words);
}

function withOutcome({ outcomes }: State, outcome: SendOutcome): SendOutcome[] {
  const before = outcomes.find(({ id }) => id === outcome.id);
  const created = outcome.created || (before?.created === true && before.reweb.id === outcome.reweb.id);
  return [{ ...outcome, created }, ...outcomes.filter((item) => item !== before)].slice(0, OUTCOMES_KEPT);
}
