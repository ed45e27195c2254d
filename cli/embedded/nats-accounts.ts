// The private NATS server has the accounts of a deployment, so that its subscriber is fenced in the same way.
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { INTERNAL_STREAM, PUBLIC_STREAM } from "../../shared/events/bus.ts";
import { readOrCreatePassword } from "../private-files.ts";
import { type Credentials, natsUrlOf, startNats } from "./nats.ts";
import type { PrivateServer } from "./server-process.ts";

const ACCOUNTS_FILE = new URL("../../infra/nats/accounts.conf", import.meta.url);

/** The line of that file that stands for the one user of `reweb start`. */
const OWNER_LINE = /^ *# `reweb start` adds its own user here.*$/m;

const STREAM_ACCOUNTS = { [PUBLIC_STREAM]: "PUBLIC", [INTERNAL_STREAM]: "SERVICES" };

/** Runs the data folder's NATS server. Its `url` has every service's rights, and cannot read the public stream. */
export async function startNatsWithAccounts(
  folder: string,
  port?: number,
): Promise<PrivateServer & { subscriberUrl: string }> {
  const subscriber = await subscriberOf(folder);
  const server = await startNats(folder, {
    port,
    async configure(owner) {
      await adoptEarlierStreams(resolve(folder, "nats", "jetstream"));
      return withUsers(await readFile(ACCOUNTS_FILE, "utf8"), owner, subscriber);
    },
  });
  return { ...server, subscriberUrl: natsUrlOf(subscriber, server.port) };
}

/** The password is made on first use, and kept in the data folder. */
export async function subscriberOf(folder: string): Promise<Credentials> {
  const home = resolve(folder, "nats");
  await mkdir(home, { recursive: true, mode: 0o700 });
  return { user: "subscriber", password: await readOrCreatePassword(join(home, "subscriber.password")) };
}

/** Defines the passwords that the file asks for. The separate services' users get ones that nobody is told. */
function withUsers(accounts: string, owner: Credentials, subscriber: Credentials): string {
  const variables = new Set(accounts.match(/(?<=\$)NATS_\w+_PASSWORD/g));
  const definitions = [...variables].map((name) => {
    const password = name === "NATS_SUBSCRIBER_PASSWORD" ? subscriber.password : randomBytes(24).toString("hex");
    return `${name}: ${JSON.stringify(password)}`;
  });
  return [...definitions, accounts.replace(OWNER_LINE, () => JSON.stringify(owner))].join("\n");
}

/**
 * Release 0.1.0 kept both streams in the server's default account, where nothing would now read or expire them. They
 * are moved with their consumers. After going back a release and forward again, they replace the outdated ones.
 */
async function adoptEarlierStreams(store: string): Promise<void> {
  for (const [stream, account] of Object.entries(STREAM_ACCOUNTS)) {
    const earlier = join(store, "$G", "streams", stream);
    if (!existsSync(earlier)) continue;

    const streams = join(store, account, "streams");
    await rm(join(streams, stream), { recursive: true, force: true });
    await mkdir(streams, { recursive: true, mode: 0o700 });
    await rename(earlier, join(streams, stream));
  }
}
