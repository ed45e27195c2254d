import { takingTurns } from "../core/mutex.ts";
import type { Store } from "../core/state.ts";
import { readState } from "../core/storage.ts";

const inTurn = takingTurns();

export const store: Store = {
  read: () => inTurn(readState),
  update: (change) =>
    inTurn(async () => {
      const state = await readState();
      const changes = change(state);
      await chrome.storage.local.set(changes);
      return { ...state, ...changes };
    }),
};
