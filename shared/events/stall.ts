import { startLoop } from "../service/async/loop.ts";
import { type Stoppable, stopAll } from "../service/async/stoppable.ts";
import type { Log } from "../service/log.ts";
import { trackStall } from "../service/metrics.ts";
import type { Projection } from "./checkpoints.ts";

const STUCK_MS = 10_000;
const REPEAT_MS = 60_000;

/**
 * Reports a projector that neither applies events nor finds that there are none. It watches from outside, since a
 * projector that hangs throws no error.
 */
export function watchForStall(
  { service, source }: Pick<Projection, "service" | "source">,
  log: Log,
  now = () => performance.now(),
): Stoppable & { noteProgress(): void } {
  const name = `Projecting ${source}'s events`;
  let progressedAt = now();
  let loggedAt: number | undefined;

  const watcher = startLoop({ name: "Watching a projector", log, everyMs: 1000 }, async () => {
    const stalledMs = now() - progressedAt;
    if (stalledMs < STUCK_MS || (loggedAt !== undefined && now() - loggedAt < REPEAT_MS)) return;
    loggedAt = now();
    log.error(
      { source, seconds: Math.round(stalledMs / 1000) },
      `${name} is stuck. Check ${source}, NATS and Postgres`,
    );
  });
  const untrack = trackStall(() => [[{ service, source }, (now() - progressedAt) / 1000]]);

  return {
    noteProgress() {
      if (loggedAt !== undefined) log.info({ source }, `${name} is no longer stuck`);
      loggedAt = undefined;
      progressedAt = now();
    },
    stop: () => stopAll([watcher, { stop: untrack }]),
  };
}
