import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../failure.ts";
import { hasErrorCode, readIfPresent } from "../private-files.ts";
import { run } from "./programs.ts";

const ORPHAN_TIMEOUT_MS = 30_000;

/** Sends a signal, and returns whether the process exists. */
export function sendSignal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch (error) {
    return hasErrorCode(error, "EPERM");
  }
}

async function queryProcess(pid: number, fact: "start" | "command"): Promise<string | undefined> {
  if (!sendSignal(pid, 0)) return undefined;
  const property = fact === "start" ? "CreationDate.Ticks" : "CommandLine";
  const { ok, output } = await run(
    process.platform === "win32"
      ? { program: "powershell", args: ["-c", `(Get-CimInstance Win32_Process -Filter ProcessId=${pid}).${property}`] }
      : {
          program: "/bin/ps",
          args: ["-ww", "-o", fact === "start" ? "lstart=" : "command=", "-p", String(pid)],
          options: { env: { LC_ALL: "C", TZ: "UTC" } },
        },
  );
  if (!ok && sendSignal(pid, 0)) throw new Failure(`Could not find out what process ${pid} is: ${output}`);
  return (ok && output) || undefined;
}

async function linuxStartTime(pid: number): Promise<string | undefined> {
  const status = await readIfPresent(`/proc/${pid}/stat`);
  if (!status) return undefined;
  const fromState = status.slice(status.lastIndexOf(")") + 2).split(" ");
  if (fromState[0] === "Z" || fromState[0] === "X") return undefined;
  return `${await readIfPresent("/proc/sys/kernel/random/boot_id")} ${fromState[19]}`;
}

/** A hash of a process's start time, which tells it from others that had its pid. Undefined once it has ended. */
export async function processFingerprint(pid: number): Promise<string | undefined> {
  const start = process.platform === "linux" ? await linuxStartTime(pid) : await queryProcess(pid, "start");
  return start && createHash("sha256").update(start).digest("hex").slice(0, 16);
}

/** An id that stays the same when the folder is moved, and differs for a copy of it. */
export async function folderId(folder: string): Promise<string> {
  const { dev, ino } = await stat(folder, { bigint: true });
  return `reweb-${dev}-${ino}-data`;
}

/** Stops a server left by an earlier run: the pid file's process, if its command line holds our folder's id. */
export async function stopOrphan(pidFile: string, id: string): Promise<void> {
  const pid = Number.parseInt((await readIfPresent(pidFile)) ?? "", 10);
  if (!(pid > 0)) return;
  const fingerprint = await processFingerprint(pid);
  const commandLine =
    process.platform === "linux" ? await readIfPresent(`/proc/${pid}/cmdline`) : await queryProcess(pid, "command");
  if (!fingerprint || !commandLine?.includes(id)) return;

  for (const name of ["SIGINT", "SIGKILL"] as const) {
    sendSignal(pid, name);
    sendSignal(pid, "SIGCONT");
    for (const deadline = Date.now() + ORPHAN_TIMEOUT_MS; Date.now() < deadline; await sleep(20)) {
      if ((await processFingerprint(pid)) !== fingerprint) return;
    }
  }
  throw new Failure(`Process ${pid}, a server left by an earlier run, will not stop. End it and start again.`);
}
