import { setTimeout as sleep } from "node:timers/promises";
import type { Sql } from "../../shared/database/connect.ts";
import { beginRebuild, type Projection, readCheckpoint } from "../../shared/events/checkpoints.ts";
import { logEnd } from "../../shared/events/log.ts";
import type { Admin } from "./instance.ts";
import { PROJECTIONS } from "./projections.ts";

const STALL_MS = 10_000;

export async function run({ sql, stopped }: Admin, service: "feed" | "stats"): Promise<void> {
  const projections = PROJECTIONS[service];
  const startedAt = performance.now();
  for (const projection of projections) await beginRebuild(sql, projection);
  if (stopped) return console.log(`reweb is not running. It will rebuild ${service} when it starts.`);
  console.log(`Rebuilding ${service}. It goes on even if this command is interrupted.`);
  for (const projection of projections) await showProgress(sql, projection);
  console.log(`Rebuilt ${service} in ${((performance.now() - startedAt) / 1000).toFixed(1)} s.`);
}

async function showProgress(sql: Sql, projection: Projection): Promise<void> {
  const { service, source } = projection;
  const { isTTY } = process.stdout;
  let printedLine = "";
  let progressedAt = performance.now();
  let last = -1;
  for (let rebuilding = true; rebuilding; await sleep(rebuilding ? 250 : 0)) {
    const checkpoint = await readCheckpoint(sql, projection);
    const log = await logEnd(sql, source);
    rebuilding = checkpoint.rebuilding;
    if (checkpoint.sequence !== last) progressedAt = performance.now();
    last = checkpoint.sequence;
    const share = rebuilding ? Math.min(0.99, Math.max(0, last - log.first) / Math.max(1, log.last - log.first)) : 1;
    const percent = isTTY ? Math.floor(share * 100) : Math.floor(share * 10) * 10;
    const stalled =
      performance.now() - progressedAt > STALL_MS ? ` (waiting: are ${service}, ${source} and NATS up?)` : "";
    const line = `  ${projection.checkpoint ?? `${source}'s events`}: ${percent}%${stalled}`;
    if (line !== printedLine) process.stdout.write(isTTY ? `\r\x1b[K${line}${rebuilding ? "" : "\n"}` : `${line}\n`);
    printedLine = line;
  }
}
