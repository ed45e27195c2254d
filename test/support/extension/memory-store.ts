import type { State, Store } from "../../../extension/core/state.ts";

/** A store that keeps the extension's state in `holder`, where a test can read and change it. */
export function memoryStore(holder: { state: State }): Store {
  return {
    read: async () => holder.state,
    async update(change) {
      holder.state = { ...holder.state, ...change(holder.state) };
      return holder.state;
    },
  };
}
