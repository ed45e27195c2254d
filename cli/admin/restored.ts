import { SOURCES } from "../../shared/contracts/events.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { compactLog, resetLog } from "../../shared/events/log.ts";
import { createNatsBus } from "../../shared/events/nats/bus.ts";
import { createLog } from "../../shared/service/log.ts";
import type { Settings } from "../../shared/service/settings.ts";
import { runningInstance } from "../embedded/data-folder.ts";
import { findNatsServer, startNats } from "../embedded/nats.ts";
import { EXIT, Failure } from "../failure.ts";
import type { Admin } from "./commands.ts";
import { dataFolderOf, natsServers } from "./instance.ts";

/** Safe to repeat, so a run that fails halfway is simply run again. */
export async function restored(admin: Admin, settings: Settings): Promise<void> {
  const { servers, stop } = await natsOf(admin, dataFolderOf(settings));
  try {
    await resetAll(admin.sql, servers, settings.REWEB_STREAM_REPLICAS);
  } finally {
    await stop?.();
  }
  console.log(
    `${servers ? "Emptied the streams, and moved" : "Moved"} every sequence ahead. Projections and subscribers now replay.`,
  );
  if (servers || !settings.DATABASE_URL) return;
  console.error(
    "No stream was emptied, since NATS_URL is not set. If this reweb has a NATS server, run this again with " +
      'NATS_URL, or for a private server while "reweb start" runs.',
  );
}

/** A private server's streams outlive a restore too. */
async function natsOf(admin: Admin, folder: string): Promise<{ servers?: URL[]; stop?(): Promise<void> }> {
  if (admin.nats) return { servers: admin.nats };
  if (admin.stopped) {
    const server = findNatsServer() === undefined ? undefined : await startNats(folder);
    return { servers: natsServers(server?.url), stop: server?.stop };
  }
  const running = await runningInstance(folder).catch(() => undefined);
  return { servers: running?.databaseUrl === admin.databaseUrl ? natsServers(running.natsUrl) : undefined };
}

async function resetAll(sql: Sql, servers: URL[] | undefined, replicas: number): Promise<void> {
  const bus = servers && createNatsBus({ servers, name: "admin", replicas, log: createLog("silent") });
  const unreachable = (error: Error): never => {
    throw new Failure(`NATS failed: ${error.message}. Check NATS_URL, and run this again.`, EXIT.unreachable);
  };
  try {
    await bus?.started;
    await bus?.purge().catch(unreachable);
    // Or ingest's replay would pass through a banned site's earlier state, and publish its rewebs again.
    while (await compactLog(sql, "identity", 0));
    for (const source of SOURCES) {
      const reset = await resetLog(sql, source);
      await bus?.publish([reset]).catch(unreachable);
    }
  } finally {
    await bus?.close();
  }
}
