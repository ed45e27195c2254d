import { z } from "zod";
import { toSequence } from "../contracts/events.ts";
import { type Loop, startLoop } from "../service/async/loop.ts";
import type { Log } from "../service/log.ts";
import { type Bus, catchUpSubject } from "./bus.ts";
import type { Checkpoint, Projection } from "./checkpoints.ts";

const progress = z.object({ service: z.string(), sequence: z.number(), rebuilding: z.boolean() });

/** How far a projector is. Its source paces bulk work by this. */
export type Progress = z.output<typeof progress>;

/** Reports every second, and when woken. While `latest` is undefined it is silent, and so counts as down. */
export function startReporting(
  { service, source }: Projection,
  bus: Bus,
  log: Log,
  latest: () => Checkpoint | undefined,
): Loop {
  return startLoop({ name: `Reporting progress to ${source}`, log, everyMs: 1000, restMs: 40 }, async () => {
    const checkpoint = latest();
    if (!checkpoint) return;
    const { sequence, rebuilding } = checkpoint;
    // It is sent as a catch-up request, which existing NATS users may send and an earlier release can answer.
    const request = { after: toSequence(sequence), progress: { service, sequence, rebuilding } };
    // The next report replaces one that is lost.
    await bus.request(catchUpSubject(source), JSON.stringify(request)).catch(() => {});
  });
}

/** Undefined for an ordinary catch-up request. */
export function parseProgress(request: string): Progress | undefined {
  try {
    return progress.safeParse(JSON.parse(request).progress).data;
  } catch {
    return undefined;
  }
}
