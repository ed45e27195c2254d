import { randomBytes, randomInt } from "node:crypto";
import { mkdir, readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import envPaths from "env-paths";
import { EXIT, Failure } from "../failure.ts";
import { hasErrorCode, readIfPresent, writePrivately } from "../private-files.ts";
import { folderMark, processFingerprint } from "./processes.ts";

interface InstanceInfo {
  databaseUrl: string;
  natsUrl: string | undefined;
  publicUrl: string;
}

interface DataFolder {
  path: string;
  /** Tells `runningInstance` how to reach this copy. */
  publish(info: InstanceInfo): Promise<void>;
  release(): Promise<void>;
}

export class FolderInUse extends Failure {
  readonly pid: number;

  constructor(folder: string, pid: number) {
    super(`Another reweb (process ${pid}) is using ${folder}. Stop it, or set REWEB_DATA_DIR to another folder.`);
    this.pid = pid;
  }
}

interface Claim {
  pid: number;
  born: string | undefined;
  /** Makes a claim void in a copy of the folder. */
  mark: string;
  won: boolean;
  info?: InstanceInfo;
}

const CONTEST_MS = 10_000;

export function defaultDataFolder(): string {
  return envPaths("reweb", { suffix: "" }).data;
}

function parseClaim(text: string | undefined): Claim | undefined {
  try {
    return JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
}

async function readClaims(claims: string): Promise<{ file: string; live: Claim | undefined }[]> {
  const mark = await folderMark(claims);
  const files = (await readdir(claims)).filter((name) => name.endsWith(".json")).map((name) => join(claims, name));
  return Promise.all(
    files.map(async (file) => {
      const claim = parseClaim(await readIfPresent(file));
      const isLive =
        claim?.mark === mark && claim.born !== undefined && claim.born === (await processFingerprint(claim.pid));
      return { file, live: isLive ? claim : undefined };
    }),
  );
}

/**
 * Each contender first writes a claim, and then reads the others: of any two, at least one sees the other and backs
 * off. No name is used twice, so removing a dead claim can never remove a live one.
 */
async function contend(path: string): Promise<DataFolder> {
  const claims = join(path, "running");
  await mkdir(claims, { recursive: true, mode: 0o700 });
  const mine = { pid: process.pid, born: await processFingerprint(process.pid), mark: await folderMark(claims) };
  for (const deadline = Date.now() + CONTEST_MS; ; await sleep(randomInt(10, 200))) {
    const file = join(claims, `${process.pid}-${randomBytes(6).toString("hex")}.json`);
    const write = (claim: Claim) => writePrivately(file, JSON.stringify(claim));
    const release = () => rm(file, { force: true });
    await write({ ...mine, won: false });
    const others = (await readClaims(claims)).filter((other) => other.file !== file);
    const rivals = others.flatMap((other) => other.live ?? []);
    if (rivals.length === 0) {
      await write({ ...mine, won: true });
      await Promise.all(others.map((dead) => rm(dead.file, { force: true })));
      return { path, publish: (info) => write({ ...mine, won: true, info }), release };
    }
    await release();
    const holder = rivals.find((rival) => rival.won || Date.now() > deadline);
    if (holder) throw new FolderInUse(path, holder.pid);
  }
}

function explainUnusable(folder: string, error: unknown): unknown {
  if (!hasErrorCode(error, "EACCES", "EPERM", "EROFS", "ENOTDIR", "EEXIST", "ENOENT", "ENOSPC")) return error;
  return new Failure(
    `Cannot keep data in ${folder} (${(error as Error).message}). Set REWEB_DATA_DIR to a folder that you can write to.`,
    EXIT.usage,
  );
}

/** Takes the folder for this process, making it if need be. Throws `FolderInUse` if a live process has it. */
export async function openDataFolder(folder: string): Promise<DataFolder> {
  try {
    return await contend(resolve(folder));
  } catch (error) {
    throw explainUnusable(folder, error);
  }
}

export async function runningInstance(folder: string): Promise<InstanceInfo | undefined> {
  try {
    return (await readClaims(join(folder, "running"))).find(({ live }) => live?.info)?.live?.info;
  } catch (error) {
    if (hasErrorCode(error, "ENOENT")) return undefined;
    throw explainUnusable(folder, error);
  }
}
