import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../failure.ts";
import { withClusterCommand } from "./postgres-account.ts";
import { DATABASE, ensureCluster, SUPERUSER } from "./postgres-cluster.ts";
import { chooseInstall, type Install } from "./postgres-install.ts";
import { folderId, stopOrphan } from "./processes.ts";
import { freePort, LOOPBACK, type PrivateServer, startServerProcess } from "./server-process.ts";

interface PostgresOptions {
  port?: number;
  settings?: Record<string, string>;
  /** Use these programs and look for no others. */
  binDir?: string;
}

const RETRY_FOR_MS = 15_000;

function worthRetrying(error: unknown, options: PostgresOptions): boolean {
  if (!(error instanceof Failure)) return false;
  const killedServersBackendsRemain = error.message.includes("pre-existing shared memory block");
  const freePortWasTaken = !options.port && error.message.includes("could not bind");
  return killedServersBackendsRemain || freePortWasTaken;
}

async function launch(install: Install, cluster: string, options: PostgresOptions) {
  const id = await folderId(cluster);
  const pidFile = join(cluster, "postmaster.pid");
  for (const deadline = Date.now() + RETRY_FOR_MS; ; await sleep(100)) {
    await stopOrphan(pidFile, id);
    // PostgreSQL would take any process that now has the old pid for a running server.
    await rm(pidFile, { force: true });
    const port = options.port || (await freePort());
    const settings = {
      log_checkpoints: "off",
      log_min_error_statement: "panic",
      log_error_verbosity: "terse",
      ...options.settings,
      listen_addresses: LOOPBACK,
      unix_socket_directories: "",
      port,
      "reweb.folder": id,
    };
    const args = Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
    try {
      const { pid, exited, stop } = await withClusterCommand(
        install.account,
        cluster,
        join(install.binDir, "postgres"),
        (path) => ["-D", path, ...args],
        (command) => startServerProcess("PostgreSQL", command, `${cluster}.log`, "ready to accept connections"),
      );
      return { pid, exited, stop, port };
    } catch (error) {
      if (Date.now() > deadline || !worthRetrying(error, options)) throw error;
    }
  }
}

/** Runs the cluster in `folder`/postgres, making it on first use. The caller must have the folder to itself. */
export async function startPostgres(folder: string, options: PostgresOptions = {}): Promise<PrivateServer> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const cluster = resolve(folder, "postgres");
  // Stop an orphan first: `chooseInstall` deletes abandoned copies of the programs, which it may be running from.
  if (existsSync(cluster)) await stopOrphan(join(cluster, "postmaster.pid"), await folderId(cluster));
  const install = await chooseInstall(cluster, options.binDir && resolve(options.binDir));
  try {
    const password = await ensureCluster(install, cluster, options.settings?.fsync !== "off");
    const server = await launch(install, cluster, options);
    const exited = server.exited.then(install.release);
    return {
      ...server,
      exited,
      stop: () => server.stop().then(() => exited),
      url: `postgres://${SUPERUSER}:${encodeURIComponent(password)}@${LOOPBACK}:${server.port}/${DATABASE}`,
      description: `private PostgreSQL ${install.version} (${install.origin})`,
    };
  } catch (error) {
    await install.release();
    throw error;
  }
}
