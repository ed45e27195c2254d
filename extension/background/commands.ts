import type { Words } from "../core/note-and-tags.ts";
import type { Account, Entry, Joining } from "../core/state.ts";
import { queue, sendWaiting } from "./queue.ts";
import { store } from "./store.ts";

/** What the popup and the set-up page may ask for. They see the effects in the stored state. */
export const commands = {
  async reweb(page: Pick<Entry, "url" | "title" | "words">): Promise<string> {
    const id = await queue.add(page);
    void sendWaiting();
    return id;
  },
  async edit(id: string, words: Words): Promise<Words> {
    const saved = await queue.edit(id, words);
    void sendWaiting();
    return saved;
  },
  withdraw: queue.withdraw,
  async sendNow(): Promise<void> {
    await store.update((state) => ({ queue: state.queue.map((entry) => ({ ...entry, trouble: undefined })) }));
    await sendWaiting();
  },
  async setAccount(account: Account | null): Promise<void> {
    await store.update(() => ({ account, joining: null, outcomes: [] }));
    void sendWaiting();
  },
  async setJoining(joining: Joining | null): Promise<void> {
    await store.update(() => ({ joining }));
  },
  async showCounts(showCounts: boolean): Promise<void> {
    await store.update(() => ({ showCounts }));
  },
};

export type Commands = typeof commands;
