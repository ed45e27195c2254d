import { takingTurns } from "./mutex.ts";
import { FIRST_STATE, type State } from "./state.ts";

export async function readState(): Promise<State> {
  return chrome.storage.local.get<State>(FIRST_STATE);
}

export function onStateChange(listener: () => void): void {
  chrome.storage.local.onChanged.addListener((changes) => {
    if (Object.keys(changes).some((name) => name in FIRST_STATE)) listener();
  });
}

/** Shows the state now and after each change, never an older one after a newer. */
export function watchState(show: (state: State) => void): Promise<void> {
  const inTurn = takingTurns();
  const refresh = () => inTurn(async () => show(await readState()));
  onStateChange(refresh);
  return refresh();
}
