/** Runs `work` once the site's earlier work has ended. */
export type SiteQueue = <Result>(siteId: string, work: () => Promise<Result>) => Promise<Result>;

/** Unlike a share, it refuses nothing: a thief who filled it could otherwise stop the owner from revoking a key. */
export function createSiteQueue(): SiteQueue {
  const lastOf = new Map<string, Promise<unknown>>();
  return async (siteId, work) => {
    const mine = (lastOf.get(siteId) ?? Promise.resolve()).then(work, work);
    lastOf.set(siteId, mine);
    try {
      return await mine;
    } finally {
      if (lastOf.get(siteId) === mine) lastOf.delete(siteId);
    }
  };
}
