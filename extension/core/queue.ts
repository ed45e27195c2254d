import { Problem } from "../../shared/contracts/problem.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { pageKey } from "../../shared/links/page-key.ts";
import { refreshAccount } from "./account.ts";
import { hasCode, hasStatus, type Send } from "./api.ts";
import { deliver, lookBeforeSending } from "./deliver.ts";
import {
  clickedAgain,
  edited,
  isOrphaned,
  lookedUp,
  queuedEdit,
  showsRememberedWords,
  startedAfresh,
} from "./entries.ts";
import { createMutex } from "./mutex.ts";
import { checkNoteAndTags, type NoteAndTags, noteAndTagsOf, sameNoteAndTags } from "./note-and-tags.ts";
import { applyEdit, canLookUp, fetchReweb, findRewebs, rewebDeleted, rewebPath } from "./rewebs.ts";
import type { Account, Found, QueuedReweb, SendOutcome, State, Store } from "./state.ts";
import { NOTE_CONFLICT, troubleOf } from "./trouble.ts";

/** Outcomes serve open popups, and show a recent reweb's note while offline, so a few are enough. */
const OUTCOMES_KEPT = 20;

/** What is stored after a save. With `conflict`, nothing was saved, because the note was changed elsewhere. */
export interface SaveResult {
  stored: NoteAndTags;
  conflict: boolean;
}

/**
 * What taking an entry back did: it never arrived, its reweb was deleted, a reweb stays, nobody can tell yet, or only
 * a change to a reweb was dropped.
 */
export type Withdrawal = "cancelled" | "undone" | "stays" | "unknown" | "editCancelled";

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
      const remembered = known ? noteAndTagsOf(known.reweb) : page.base;
      // Without a look-up, nothing would tell that the remembered reweb was deleted.
      const base = canLookUp(page.url) ? remembered : undefined;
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
      const trouble = troubleOf(error);
      const isAffected = (other: QueuedReweb) =>
        trouble.refused ? isUnchanged(other, entry) : !other.trouble?.refused;
      await store.update(({ queue }) => ({
        queue: queue.map((item) => (isAffected(item) ? { ...item, trouble, waited: true } : item)),
      }));
      if (hasCode(error, "reweb_unknown")) await forgetReweb(entry);
      return trouble.refused;
    }
  }

  async function sendEntry(account: Account, entry: QueuedReweb): Promise<void> {
    const found = await checkBeforeSending(account, entry);
    const { reweb, created, conflict } = await deliver(send, account, entry);
    const held = conflict ? [{ ...entry, found, trouble: NOTE_CONFLICT, rivalNote: reweb.note ?? "" }] : [];
    // An entry that was edited while it was being sent stays queued.
    const remainderOf = (item: QueuedReweb) =>
      (isUnchanged(item, entry) ? held : [item]).map((rest) => ({ ...rest, editOf: reweb.id }));
    await store.update((state) => ({
      outcomes: withOutcome(state, { id: entry.id, reweb, created, found }),
      queue: state.queue.flatMap((item) => (item.id === entry.id ? remainderOf(item) : [item])),
    }));
    await followMove(account, reweb);
  }

  /** Records what the site had before the first try. Throws if the popup showed the words of a deleted reweb. */
  async function checkBeforeSending(account: Account, entry: QueuedReweb): Promise<Found> {
    const needsReweb = showsRememberedWords(entry);
    if (entry.found && !needsReweb) return entry.found;

    const foundNow = await lookBeforeSending(send, account, entry.url);
    if (needsReweb && foundNow === "nothing") throw rewebDeleted();
    const found = entry.found ?? foundNow;
    await updateEntry(entry.id, (current) => lookedUp(current, found));
    return found;
  }

  /** Forgets a deleted reweb, so that its note is not offered again. */
  async function forgetReweb({ id, url }: Pick<QueuedReweb, "id" | "url">): Promise<void> {
    await store.update(({ queue, outcomes }) => ({
      queue: queue.map((item) => (item.id === id ? { ...item, rivalNote: undefined } : item)),
      outcomes: outcomes.filter(({ reweb }) => pageKey(reweb.url) !== pageKey(url)),
    }));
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
    const editIfQueued = async () => {
      const { queue } = await updateEntry(id, (entry) => edited(entry, words));
      return queue.some((entry) => entry.id === id) && { stored: words, conflict: false };
    };
    // Another window's save may be queued while this one waits for the lock.
    return (await editIfQueued()) || withServerLock(async () => (await editIfQueued()) || editSent(id, words, base));
  }

  /** Sends a change at once, or queues it if a later try could succeed. */
  async function editSent(id: string, words: NoteAndTags, base: NoteAndTags): Promise<SaveResult> {
    const state = await store.read();
    const outcome = state.outcomes.find((item) => item.id === id);
    if (!outcome) throw new Problem(404, "reweb_unknown", "Open reweb on this page again to change its note.");

    try {
      return await withAccountCheck(state.account, async (account) => {
        const current = await fetchReweb(send, account, outcome.reweb);
        const { reweb, conflict } = await applyEdit(send, account, current, { base, words });
        await store.update((latest) => ({ outcomes: withOutcome(latest, { ...outcome, reweb }) }));
        await followMove(account, reweb);
        return { stored: noteAndTagsOf(reweb), conflict };
      });
    } catch (error) {
      const trouble = troubleOf(error);
      if (trouble.refused) throw error;
      await store.update(({ queue }) => ({ queue: [...queue, { ...queuedEdit(outcome, words, base), trouble }] }));
      return { stored: words, conflict: false };
    }
  }

  /** Like `edit`, but the member has seen that the reweb was deleted, and chose to publish these words. */
  async function rewebAgain(id: string, words: NoteAndTags, base: NoteAndTags): Promise<SaveResult> {
    checkNoteAndTags(words);
    await updateEntry(id, (entry) => (isOrphaned(entry) ? startedAfresh(entry, words) : entry));
    return edit(id, words, base);
  }

  /** Drops a queued change. Its reweb stays, even if the change was sent meanwhile. */
  async function cancelEdit(id: string): Promise<Withdrawal> {
    await withServerLock(() => store.update(({ queue }) => ({ queue: queue.filter((item) => item.id !== id) })));
    return "editCancelled";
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
    if (entry.found === undefined || isOrphaned(entry)) return "cancelled";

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

  return { add, flush, edit, rewebAgain, cancelEdit, withdraw };
}

function isUnchanged(now: QueuedReweb, sent: QueuedReweb): boolean {
  return now.id === sent.id && sameNoteAndTags(now.words, sent.words);
}

function withOutcome({ outcomes }: State, outcome: SendOutcome): SendOutcome[] {
  const before = outcomes.find(({ id }) => id === outcome.id);
  const created = outcome.created || (before?.created === true && before.reweb.id === outcome.reweb.id);
  return [{ ...outcome, created }, ...outcomes.filter((item) => item !== before)].slice(0, OUTCOMES_KEPT);
}
