import { existsSync } from "node:fs";
import { mkdtemp, readdir, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { Failure } from "../failure.ts";
import { readIfPresent, readOrCreatePassword } from "../private-files.ts";
import { withClusterCommand } from "./postgres-account.ts";
import type { Install } from "./postgres-install.ts";
import { run } from "./programs.ts";
import { LOOPBACK } from "./server-process.ts";

export const SUPERUSER = "postgres";
export const DATABASE = "reweb";

async function runOnCluster(
  install: Install,
  cluster: string,
  program: string,
  argsFor: (path: string) => string[],
  input?: string,
) {
  const { ok, output } = await withClusterCommand(
    install.account,
    cluster,
    join(install.binDir, program),
    argsFor,
    (command) => run(command, input),
  );
  if (ok) return;
  const hint = install.account.ids ? "\nRun reweb as a user other than root, or set DATABASE_URL." : "";
  throw new Failure(`Could not create the database in ${dirname(cluster)}. ${program} said:\n${output}${hint}`);
}

/** The cluster is built under another name and renamed once whole, so an interrupted attempt is never taken for it. */
async function createCluster(install: Install, cluster: string, password: string, durable: boolean): Promise<void> {
  const draft = await mkdtemp(`${cluster}.draft-`);
  try {
    const flags = ["--encoding=UTF8", "--locale=C", `--username=${SUPERUSER}`, "--auth=reject"];
    await runOnCluster(install, draft, "initdb", (path) => ["-D", path, ...flags, ...(durable ? [] : ["--no-sync"])]);
    await writeFile(join(draft, "pg_hba.conf"), `host all all ${LOOPBACK}/32 scram-sha-256\n`, { flush: true });
    const settings = ["exit_on_error=on", "log_min_error_statement=panic", `fsync=${durable}`];
    await runOnCluster(
      install,
      draft,
      "postgres",
      (path) => ["--single", "-D", path, ...settings.map((setting) => `--${setting}`), "postgres"],
      `ALTER ROLE ${SUPERUSER} PASSWORD '${password.replaceAll("'", "''")}'\nCREATE DATABASE ${DATABASE}\n`,
    );
    await rename(draft, cluster);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function removeUnfinishedClusters(cluster: string): Promise<void> {
  for (const name of await readdir(dirname(cluster))) {
    if (!name.startsWith(`${basename(cluster)}.draft-`)) continue;
    // An orphaned initdb may still be writing there; then the next start removes the rest.
    await rm(join(dirname(cluster), name), { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}

/** Makes the cluster unless it exists, and returns its superuser's password. */
export async function ensureCluster(install: Install, cluster: string, durable: boolean): Promise<string> {
  await removeUnfinishedClusters(cluster);
  const passwordFile = `${cluster}.password`;
  if (!existsSync(join(cluster, "PG_VERSION"))) {
    if ((await readdir(cluster).catch(() => [])).length > 0) {
      throw new Failure(`${cluster} holds files that are not a PostgreSQL cluster. Move it, or set REWEB_DATA_DIR.`);
    }
    await createCluster(install, cluster, await readOrCreatePassword(passwordFile), durable);
  }
  const password = (await readIfPresent(passwordFile))?.trim();
  if (!password) throw new Failure(`${passwordFile}, the database's password, is missing. Restore it from a backup.`);
  return password;
}
