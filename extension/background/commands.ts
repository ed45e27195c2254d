import type { NoteAndTags } from "../core/note-and-tags.ts";
import type { Account, Joining, QueuedReweb } from "../core/state.ts";
import { flushQueue, queue } from "./queue.ts";
import { store } from "./store.ts";

/** What the popup and the set-up page can ask the background to do. They see the results in the stored state. */
export const commands = {
  async reweb(page: Pick<QueuedReweb, "url" | "title" | "words">): Promise<string> {
    const id = await queue.add(page);
    void flushQueue();
    return id;
  },
  async edit(id: string, words: NoteAndTags): Promise<NoteAndTags> {
    const saved = await queue.edit(id, words);
    void flushQueue();
    return saved;
  },
  withdraw: queue.withdraw,
  async sendNow(): Promise<void> {
    await store.update((state) => ({ queue: state.queue.map((entry) => ({ ...entry, trouble: undefined })) }));
    await flushQueue();
  },
  async setAccount(account: Account | null): Promise<void> {
    await store.update(() => ({ account, joining: null, outcomes: [] }));
    void flushQueue();
  },
  async setJoining(joining: Joining | null): Promise<void> {
    await store.update(() => ({ joining }));
  },
  async showCounts(showCounts: boolean): Promise<void> {
    await store.update(() => ({ showCounts }));
  },
};

export type Commands = typeof commands;
