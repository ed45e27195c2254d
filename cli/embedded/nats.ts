import { mkdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { Failure } from "../failure.ts";
import { readOrCreatePassword, writePrivateFile } from "../private-files.ts";
import { folderId, stopOrphan } from "./processes.ts";
import { findProgram } from "./programs.ts";
import { LOOPBACK, type PrivateServer, startServerProcess } from "./server-process.ts";

const USER = "reweb";
const ANY_FREE_PORT = -1;

export function findNatsServer(): string | undefined {
  return findProgram("nats-server");
}

export interface Credentials {
  user: string;
  password: string;
}

interface NatsOptions {
  port?: number;
  /** Gives the configuration of the users, while no server runs. By default the owner is the only one. */
  configure?(owner: Credentials): Promise<string>;
}

export function natsUrlOf({ user, password }: Credentials, port: number): string {
  return `nats://${user}:${password}@${LOOPBACK}:${port}`;
}

/** Runs a JetStream server whose files are in `folder`/nats. The caller must have the folder to itself. */
export async function startNats(folder: string, options: NatsOptions = {}): Promise<PrivateServer> {
  const program = findNatsServer();
  if (!program) throw new Failure("nats-server is not installed. Install it, or set NATS_URL.");
  const home = resolve(folder, "nats");
  await mkdir(home, { recursive: true, mode: 0o700 });
  const id = await folderId(home);
  const pidFile = join(home, "server.pid");
  await stopOrphan(pidFile, id);

  const owner = { user: USER, password: await readOrCreatePassword(join(home, "password")) };
  const users = (await options.configure?.(owner)) ?? `authorization: ${JSON.stringify(owner)}`;
  const configFile = join(home, "server.conf");
  await writePrivateFile(configFile, `host: "${LOOPBACK}"\nport: ${options.port || ANY_FREE_PORT}\n${users}\n`);
  await rm(pidFile, { force: true });

  const args = ["--config", configFile, "--jetstream", "--store_dir", home, "--pid", pidFile, "--name", id];
  const { startLog, ...server } = await startServerProcess(
    "nats-server",
    { program, args },
    join(home, "server.log"),
    "Server is ready",
  );
  const port = Number(/client connections on \S+:(\d+)/.exec(startLog)?.[1]);
  const version = /Version:\s+(\S+)/.exec(startLog)?.[1] ?? "of unknown version";
  return {
    ...server,
    port,
    url: natsUrlOf(owner, port),
    description: `private nats-server ${version} (${program})`,
  };
}

export function parseNatsUrls(list: string | undefined): URL[] | undefined {
  return list?.split(",").map((server) => new URL(server));
}
