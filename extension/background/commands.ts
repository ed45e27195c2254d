import { refreshAccount, withAccount } from "../core/account.ts";
import { send } from "../core/api.ts";
import { createConnecting } from "../core/connecting.ts";
import { isBlocked } from "../core/entries.ts";
import { flushQueue, queue } from "./queue.ts";
import { store } from "./store.ts";

const connecting = createConnecting(store, send);

/** Makes a command that starts sending the queue once it has succeeded. */
function thenSend<Args extends unknown[], Result>(command: (...args: Args) => Promise<Result>) {
  return async (...args: Args): Promise<Result> => {
    const result = await command(...args);
    void flushQueue();
    return result;
  };
}

/** What the popup and the set-up page can ask the background to do. They see the results in the stored state. */
export const commands = {
  reweb: thenSend(queue.add),
  edit: thenSend(queue.edit),
  rewebAgain: thenSend(queue.rewebAgain),
  cancelEdit: queue.cancelEdit,
  withdraw: queue.withdraw,
  async sendNow(): Promise<void> {
    await store.update((state) => ({
      queue: state.queue.map((entry) => (isBlocked(entry) ? entry : { ...entry, trouble: undefined })),
    }));
    await flushQueue();
  },
  useKey: thenSend(connecting.useKey),
  useCode: thenSend(connecting.useCode),
  register: connecting.register,
  startAgain: connecting.startAgain,
  verify: thenSend(connecting.verify),
  signOut: thenSend(async () => void (await store.update((state) => withAccount(state, null)))),
  async refreshAccount(): Promise<void> {
    const { account } = await store.read();
    if (account && !account.revoked) await refreshAccount(store, send, account);
  },
  async showCounts(showCounts: boolean): Promise<void> {
    await store.update(() => ({ showCounts }));
  },
};

export type Commands = typeof commands;
