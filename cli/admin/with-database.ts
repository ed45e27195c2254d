import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Settings } from "../../shared/service/settings.ts";
import { EXIT, Failure } from "../failure.ts";
import { untilStopSignal } from "../server/lifetime.ts";
import { withInstance } from "./instance.ts";

/** Skips migrations, so that a dump shows the database unchanged, and a new folder is empty enough to restore into. */
export function withDatabase(settings: Settings, program: string, args: string[]): Promise<void> {
  if (settings.DATABASE_URL) {
    throw new Failure(`This is for the data folder. Give DATABASE_URL to ${program} itself, or unset it.`, EXIT.usage);
  }
  return withInstance(settings, ({ databaseUrl }) => runWithPgEnvironment(new URL(databaseUrl), program, args), {
    migrate: false,
  });
}

async function runWithPgEnvironment(database: URL, program: string, args: string[]): Promise<void> {
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("PG"))),
    PGHOST: database.hostname,
    PGPORT: database.port,
    PGUSER: decodeURIComponent(database.username),
    PGPASSWORD: decodeURIComponent(database.password),
    PGDATABASE: database.pathname.slice(1),
  };
  const child = spawn(program, args, { env, stdio: "inherit" });
  // The program decides when to end, and a database that was started for it is stopped afterwards.
  void untilStopSignal().then((signal) => child.kill(signal as NodeJS.Signals));
  const [code, signal] = await once(child, "close").catch((error: Error) => {
    throw new Failure(`Cannot run ${program} (${error.message}). Install it, or give its whole path.`, EXIT.usage);
  });
  if (code !== 0) throw new Failure(`${program} failed, with ${signal ?? `exit code ${code}`}.`);
}
