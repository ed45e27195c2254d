import { SOURCES } from "../../shared/contracts/events.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { compactLog, resetLog } from "../../shared/events/log.ts";
import { createNatsBus } from "../../shared/events/nats/bus.ts";
import { createLog } from "../../shared/service/log.ts";
import { dataFolderOf, runningInstance } from "../embedded/data-folder.ts";
import { findNatsServer, parseNatsUrls } from "../embedded/nats.ts";
import { startNatsWithAccounts } from "../embedded/nats-accounts.ts";
import { EXIT, Failure } from "../failure.ts";
import type { Admin } from "./instance.ts";

/** Safe to repeat, so a run that fails halfway is simply run again. */
export async function run(admin: Admin): Promise<void> {
  const { settings } = admin;
  const { servers, stop } = await findOrStartNats(admin, dataFolderOf(settings));
  try {
    await resetStreamsAndLogs(admin.sql, servers, settings.REWEB_STREAM_REPLICAS);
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

/** A stopped reweb's private NATS server is started, since its streams must be emptied too. */
async function findOrStartNats(admin: Admin, folder: string): Promise<{ servers?: URL[]; stop?(): Promise<void> }> {
  if (admin.nats) return { servers: admin.nats };
  if (admin.stopped) {
    const server = findNatsServer() === undefined ? undefined : await startNatsWithAccounts(folder);
    return { servers: parseNatsUrls(server?.url), stop: server?.stop };
  }
  const running = await runningInstance(folder).catch(() => undefined);
  return { servers: running?.databaseUrl === admin.databaseUrl ? parseNatsUrls(running.natsUrl) : undefined };
}

async function resetStreamsAndLogs(sql: Sql, servers: URL[] | undefined, replicas: number): Promise<void> {
  const bus = servers && createNatsBus({ servers, name: "admin", replicas, log: createLog("silent") });
  const unreachable = (error: Error): never => {
    throw new Failure(`NATS failed: ${error.message}. Check NATS_URL, and run this again.`, EXIT.unreachable);
  };
  try {
    await bus?.started;
    await bus?.purge().catch(unreachable);
    // Compact first, or ingest would replay a banned site's earlier state and publish its rewebs again.
    while (await compactLog(sql, "identity", 0));
    for (const source of SOURCES) {
      const reset = await resetLog(sql, source);
      await bus?.publish([reset]).catch(unreachable);
    }
  } finally {
    await bus?.close();
  }
}
