import { takingTurns } from "./mutex.ts";
import type { State } from "./state.ts";

export interface Toolbar {
  /** A tab's `url` is missing where the extension may not, or should not, look. */
  tabs(): Promise<{ id: number; url?: string; active: boolean }[]>;
  /** For every tab that shows no count. */
  showWaiting(waiting: number): Promise<void>;
  /** With 0, the tab shows none. */
  showCount(tabId: number, count: number): Promise<void>;
}

/**
 * Returns the function to call whenever anything changed. It paints the whole toolbar from the facts as they are then,
 * one painting at a time. A late count only adds a fact and asks for another painting, so it cannot undo a change.
 */
export function createBadge(
  toolbar: Toolbar,
  read: () => Promise<State>,
  countOf: (server: string, url: string) => Promise<number>,
): (options?: { recount: boolean }) => Promise<void> {
  const inTurn = takingTurns();
  let fresh = true;
  let known = new Map<number, { server: string; url: string; count: number }>();

  async function paint(recount: boolean): Promise<void> {
    const [{ account, queue, showCounts }, tabs] = await Promise.all([read(), toolbar.tabs()]);
    const server = showCounts && queue.length === 0 ? account?.server : undefined;
    const before = known;
    known = new Map();
    for (const { id, url, active } of tabs) {
      if (!server || !url || !active) continue;
      const old = before.get(id);
      const kept = old?.url === url && old.server === server ? old : undefined;
      const fact = kept && !recount ? kept : { server, url, count: kept?.count ?? 0 };
      known.set(id, fact);
      if (fact === kept) continue;
      void countOf(server, url).then((count) => {
        fact.count = count;
        return refresh();
      });
    }
    // A tab that has left the front is cleared too, and a worker that has just woken knows nothing of earlier counts.
    const painted = tabs.filter(({ id }) => fresh || before.has(id) || known.has(id));
    await Promise.all(painted.map(({ id }) => toolbar.showCount(id, known.get(id)?.count ?? 0)));
    await toolbar.showWaiting(queue.length);
    fresh = false;
  }

  const refresh = (options?: { recount: boolean }) => inTurn(() => paint(options?.recount ?? false));
  return refresh;
}
