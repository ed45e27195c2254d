import { originOf } from "../../shared/http/server.ts";
import type { Settings } from "../../shared/service/settings.ts";
import { defaultDataFolder, openDataFolder, runningInstance } from "../embedded/data-folder.ts";
import { startPostgres } from "../embedded/postgres.ts";
import { migrateAll } from "../server/schemas.ts";

/** The reweb that a command acts on. */
export interface Instance {
  databaseUrl: string;
  nats: URL[] | undefined;
  publicUrl: string;
  /** True when its data folder was opened for this command alone. */
  stopped: boolean;
}

export function dataFolderOf(settings: Settings): string {
  return settings.REWEB_DATA_DIR ?? defaultDataFolder();
}

/**
 * The settings name it; else it is the `reweb start` running on the data folder; else that folder, opened for now and
 * by default migrated.
 */
export async function withInstance<T>(
  settings: Settings,
  work: (instance: Instance) => Promise<T>,
  { migrate = true } = {},
): Promise<T> {
  const { DATABASE_URL, NATS_URL, REWEB_PUBLIC_URL, HOST, PORT } = settings;
  const publicUrl = REWEB_PUBLIC_URL ?? originOf(HOST, PORT);
  if (DATABASE_URL) return work({ databaseUrl: DATABASE_URL, nats: NATS_URL, publicUrl, stopped: false });

  const running = await runningInstance(dataFolderOf(settings));
  if (running) {
    const nats = NATS_URL ?? natsServers(running.natsUrl);
    return work({ ...running, nats, publicUrl: REWEB_PUBLIC_URL ?? running.publicUrl, stopped: false });
  }

  const folder = await openDataFolder(dataFolderOf(settings));
  try {
    const postgres = await startPostgres(folder.path);
    try {
      if (migrate) await migrateAll(postgres.url);
      return await work({ databaseUrl: postgres.url, nats: NATS_URL, publicUrl, stopped: true });
    } finally {
      await postgres.stop();
    }
  } finally {
    await folder.release();
  }
}

export function natsServers(list: string | undefined): URL[] | undefined {
  return list?.split(",").map((server) => new URL(server));
}
