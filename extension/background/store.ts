import { createMutex } from "../core/mutex.ts";
import { readState, type Store } from "../core/state.ts";

const withLock = createMutex();

export const store: Store = {
  read: () => withLock(readState),
  update: (change) =>
    withLock(async () => {
      const state = await readState();
      const changes = change(state);
      await chrome.storage.local.set(changes);
      return { ...state, ...changes };
    }),
};
