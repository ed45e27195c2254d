import { isBlocked } from "./entries.ts";
import { createMutex } from "./mutex.ts";
import type { State } from "./state.ts";

export interface Toolbar {
  /** `url` is missing for incognito tabs, and without the permission to read it. */
  tabs(): Promise<{ id: number; url?: string; active: boolean }[]>;
  /** Shows the queue's length, on every tab that shows no count. */
  showWaiting(waiting: number): Promise<void>;
  /** A count of 0 clears the badge. */
  showCount(tabId: number, count: number): Promise<void>;
}

/**
 * Returns a function that repaints the toolbar from the current state; calls run one at a time. A count that arrives
 * late is only recorded, and triggers another repaint, so it cannot overwrite a newer badge.
 */
export function createBadge(
  toolbar: Toolbar,
  readState: () => Promise<State>,
  fetchCount: (server: string, url: string) => Promise<number>,
): (options?: { recount: boolean }) => Promise<void> {
  const withLock = createMutex();
  let firstPaint = true;
  let counts = new Map<number, { server: string; url: string; count: number }>();

  async function paint(recount: boolean): Promise<void> {
    const [{ account, queue, showCounts }, tabs] = await Promise.all([readState(), toolbar.tabs()]);
    const waiting = queue.filter((entry) => !isBlocked(entry)).length;
    const server = showCounts && waiting === 0 ? account?.server : undefined;
    const before = counts;
    counts = new Map();
    for (const { id, url, active } of tabs) {
      if (!server || !url || !active) continue;
      const old = before.get(id);
      const kept = old?.url === url && old.server === server ? old : undefined;
      const record = kept && !recount ? kept : { server, url, count: kept?.count ?? 0 };
      counts.set(id, record);
      if (record === kept) continue;
      void fetchCount(server, url).then((count) => {
        record.count = count;
        return refresh();
      });
    }
    // Also clear tabs that are no longer active. A restarted worker does not know which have a count, so it paints all.
    const painted = tabs.filter(({ id }) => firstPaint || before.has(id) || counts.has(id));
    await Promise.all(painted.map(({ id }) => toolbar.showCount(id, counts.get(id)?.count ?? 0)));
    await toolbar.showWaiting(waiting);
    firstPaint = false;
  }

  const refresh = (options?: { recount: boolean }) => withLock(() => paint(options?.recount ?? false));
  return refresh;
}
