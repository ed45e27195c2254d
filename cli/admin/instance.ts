import { connect, type Sql } from "../../shared/database/connect.ts";
import { originOf } from "../../shared/http/server.ts";
import type { Settings } from "../../shared/service/settings.ts";
import { dataFolderOf, openDataFolder, runningInstance } from "../embedded/data-folder.ts";
import { parseNatsUrls } from "../embedded/nats.ts";
import { startPostgres } from "../embedded/postgres.ts";
import { migrateAll } from "../server/schemas.ts";

/** The reweb that a command acts on. */
interface Instance {
  databaseUrl: string;
  nats: URL[] | undefined;
  publicUrl: string;
  /** True when reweb is not running, and its Postgres was started only for this command. */
  stopped: boolean;
}

/** What an admin command works with. `sql` is connected as the database's owner. */
export interface Admin extends Instance {
  sql: Sql;
  settings: Settings;
}

export function withAdmin(settings: Settings, work: (admin: Admin) => Promise<void>): Promise<void> {
  return withInstance(settings, async (instance) => {
    const sql = connect(instance.databaseUrl, "admin", { max: 2 });
    try {
      await work({ ...instance, sql, settings });
    } finally {
      await sql.end({ timeout: 1 });
    }
  });
}

/**
 * Finds the reweb to act on: the one at DATABASE_URL, or else the `reweb start` that runs on the data folder. If there
 * is neither, the folder's Postgres is started, and by default migrated, for the length of `work`.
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
    const nats = NATS_URL ?? parseNatsUrls(running.natsUrl);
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
