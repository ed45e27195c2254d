type Lookup = (name: string) => Promise<string[]>;

const MAX_CONCURRENT = 2;

/**
 * The system's lookup knows the hosts file, but holds one of libuv's four threads and cannot be cancelled.
 * So only two run at once. A lookup that cannot start in time gives undefined, and the caller queries DNS itself.
 */
export function createSystemLookup(lookup: Lookup, maxWaitMs = 1000): (name: string) => Promise<string[] | undefined> {
  const running = new Map<string, Promise<string[]>>();
  const waiting = new Set<() => void>();

  function start(name: string): Promise<string[]> | undefined {
    if (!running.has(name) && running.size < MAX_CONCURRENT) {
      const finished = lookup(name).finally(() => {
        running.delete(name);
        for (const retry of waiting) retry();
      });
      running.set(name, finished);
    }
    return running.get(name);
  }

  return (name) =>
    start(name) ??
    new Promise((resolve) => {
      const timer = setTimeout(() => stopWaiting(undefined), maxWaitMs);
      function retry() {
        const started = start(name);
        if (started) stopWaiting(started);
      }
      function stopWaiting(result: Promise<string[]> | undefined) {
        clearTimeout(timer);
        waiting.delete(retry);
        resolve(result);
      }
      waiting.add(retry);
    });
}
