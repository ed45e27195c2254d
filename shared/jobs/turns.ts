import type { Candidate } from "./leases.ts";
import type { JobKind } from "./queue.ts";

const SITES_REMEMBERED = 10_000;

/**
 * Returns a function that picks the candidates to start, beside the jobs that are running. The site whose last turn
 * was longest ago goes first. Half of the slots are kept for sites with nothing running, so that a few sites with slow
 * jobs never fill them all.
 */
export function createPicker({ total, perSite, perHost }: JobKind["concurrency"]) {
  const lastTurns = new Map<string, number>();
  let turn = 0;

  function hasRoom({ site_id, host }: Candidate, running: Candidate[]): boolean {
    const ofSite = running.filter((job) => job.site_id === site_id).length;
    const ofHost = running.filter((job) => host !== "" && job.host === host).length;
    return running.length < (ofSite === 0 ? total : total / 2) && ofSite < perSite && ofHost < perHost;
  }

  function recordTurn(siteId: string): void {
    lastTurns.delete(siteId);
    lastTurns.set(siteId, ++turn);
    const [oldest] = lastTurns.keys();
    if (oldest && lastTurns.size > SITES_REMEMBERED) lastTurns.delete(oldest);
  }

  /** The first job with room, among those whose site has waited longest. */
  function nextOf(waiting: Set<Candidate>, running: Candidate[]): Candidate | undefined {
    let next: Candidate | undefined;
    let earliestTurn = Number.POSITIVE_INFINITY;
    for (const job of waiting) {
      const lastTurn = lastTurns.get(job.site_id) ?? 0;
      if (lastTurn < earliestTurn && hasRoom(job, running)) [next, earliestTurn] = [job, lastTurn];
    }
    return next;
  }

  return function pick(candidates: Candidate[], running: Candidate[]): Candidate[] {
    const waiting = new Set(candidates);
    const picked: Candidate[] = [];
    while (running.length + picked.length < total) {
      const next = nextOf(waiting, [...running, ...picked]);
      if (!next) break;
      waiting.delete(next);
      picked.push(next);
      recordTurn(next.site_id);
    }
    return picked;
  };
}
