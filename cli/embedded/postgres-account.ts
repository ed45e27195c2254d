import { lchown, open, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { type Command, findProgram, run } from "./programs.ts";

/** Who PostgreSQL runs as. It refuses to run as root. */
export interface Account {
  /** The user to switch to, who must own the cluster. Absent when reweb is not root. */
  ids?: { uid: number; gid: number };
  /** A command that PostgreSQL's own is appended to. */
  wrapper?: string[];
}

async function idsOf(user: string): Promise<Account["ids"]> {
  const ask = async (flag: string) => Number((await run({ program: "id", args: [flag, user] })).output);
  const [uid, gid] = await Promise.all([ask("-u"), ask("-g")]);
  return uid > 0 && Number.isInteger(gid) ? { uid: uid | 0, gid: gid | 0 } : undefined;
}

/** The current user. For root: the cluster's owner if it has one, else postgres or nobody. */
export async function unprivilegedAccount(cluster: string): Promise<Account> {
  if (process.getuid?.() !== 0) return {};
  const owner = await stat(cluster).catch(() => undefined);
  if (owner?.uid) return { ids: { uid: owner.uid, gid: owner.gid } };
  return { ids: (await idsOf("postgres")) ?? (await idsOf("nobody")) ?? { uid: 65534, gid: 65534 } };
}

/**
 * A fallback for programs that only root can read, such as conda's in /root: a user namespace in which root has
 * another uid and no capabilities, but still owns its files.
 */
export function namespacedAccount(): Account | undefined {
  const unshare = process.getuid?.() === 0 && findProgram("unshare");
  return unshare ? { ids: { uid: 0, gid: 0 }, wrapper: [unshare, "--user", "--map-user=65534", "--"] } : undefined;
}

export function commandAs(account: Account, path: string, args: string[]): Command {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(PG|REWEB_|DATABASE_URL|NATS_URL)/.test(name));
  const [program = path, ...rest] = [...(account.wrapper ?? []), path, ...args];
  const env = { ...Object.fromEntries(inherited), LC_ALL: "C", TZ: "UTC" };
  return { program, args: rest, options: { ...account.ids, cwd: "/", env } };
}

async function chownCluster(cluster: string, { uid, gid }: { uid: number; gid: number }): Promise<void> {
  if ((await stat(cluster)).uid === uid) return;
  for (const name of await readdir(cluster, { recursive: true })) await lchown(join(cluster, name), uid, gid);
  await lchown(cluster, uid, gid);
}

/**
 * Gives `use` the command that runs a PostgreSQL program on a cluster. Another user may lack access to the cluster's
 * parent folders (root's home is 0700), so on Linux it inherits an open descriptor, and reaches it through /proc.
 */
export async function withClusterCommand<T>(
  account: Account,
  cluster: string,
  program: string,
  argsFor: (clusterPath: string) => string[],
  use: (command: Command) => Promise<T>,
): Promise<T> {
  if (account.ids) await chownCluster(cluster, account.ids);
  if (!account.ids?.uid || process.platform !== "linux") {
    return use(commandAs(account, program, argsFor(cluster)));
  }
  const folder = await open(cluster, "r");
  try {
    return await use({ ...commandAs(account, program, argsFor("/proc/self/fd/3")), descriptor: folder.fd });
  } finally {
    await folder.close();
  }
}
