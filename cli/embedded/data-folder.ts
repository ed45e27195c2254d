import { randomBytes, randomInt } from "node:crypto";
import { mkdir, readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import envPaths from "env-paths";
import type { Settings } from "../../shared/service/settings.ts";
import { EXIT, Failure } from "../failure.ts";
import { hasErrorCode, readIfPresent, writePrivateFile } from "../private-files.ts";
import { folderId, processFingerprint } from "./processes.ts";

interface InstanceInfo {
  databaseUrl: string;
  natsUrl: string | undefined;
  /** A subscriber's address on the private NATS server. */
  subscriberUrl?: string;
  natsPortIsFixed?: boolean;
  publicUrl: string;
}

interface DataFolder {
  path: string;
  /** Records the addresses that `runningInstance` returns. */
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

/** A process's request for the data folder. Other releases read these files, so the field names must stay. */
interface LockFile {
  pid: number;
  /** The process's fingerprint. */
  born: string | undefined;
  /** The folder's id, so that a lock file in a copy of the folder is ignored. */
  mark: string;
  /** True once the process holds the folder. */
  won: boolean;
  info?: InstanceInfo;
}

const LOCK_TIMEOUT_MS = 10_000;

export function dataFolderOf(settings: Settings): string {
  return settings.REWEB_DATA_DIR ?? envPaths("reweb", { suffix: "" }).data;
}

function parseLockFile(text: string | undefined): LockFile | undefined {
  try {
    return JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
}

async function readLockFiles(lockFolder: string): Promise<{ file: string; live: LockFile | undefined }[]> {
  const mark = await folderId(lockFolder);
  const files = (await readdir(lockFolder))
    .filter((name) => name.endsWith(".json"))
    .map((name) => join(lockFolder, name));
  return Promise.all(
    files.map(async (file) => {
      const lock = parseLockFile(await readIfPresent(file));
      const isLive =
        lock?.mark === mark && lock.born !== undefined && lock.born === (await processFingerprint(lock.pid));
      return { file, live: isLive ? lock : undefined };
    }),
  );
}

/**
 * Each process writes its lock file and then reads the others, so of any two at least one sees the other and backs
 * off. File names are never reused, so removing a dead process's file cannot remove a live one's.
 */
async function lockDataFolder(path: string): Promise<DataFolder> {
  const lockFolder = join(path, "running");
  await mkdir(lockFolder, { recursive: true, mode: 0o700 });
  const mine = { pid: process.pid, born: await processFingerprint(process.pid), mark: await folderId(lockFolder) };
  for (const deadline = Date.now() + LOCK_TIMEOUT_MS; ; await sleep(randomInt(10, 200))) {
    const file = join(lockFolder, `${process.pid}-${randomBytes(6).toString("hex")}.json`);
    const write = (lock: LockFile) => writePrivateFile(file, JSON.stringify(lock));
    const release = () => rm(file, { force: true });
    await write({ ...mine, won: false });
    const others = (await readLockFiles(lockFolder)).filter((other) => other.file !== file);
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
    return await lockDataFolder(resolve(folder));
  } catch (error) {
    throw explainUnusable(folder, error);
  }
}

export async function runningInstance(folder: string): Promise<InstanceInfo | undefined> {
  try {
    return (await readLockFiles(join(folder, "running"))).find(({ live }) => live?.info)?.live?.info;
  } catch (error) {
    if (hasErrorCode(error, "ENOENT")) return undefined;
    throw explainUnusable(folder, error);
  }
}
