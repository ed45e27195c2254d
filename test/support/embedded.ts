import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { processFingerprint, sendSignal } from "../../cli/embedded/processes.ts";
import { eventually } from "./eventually.ts";
import { temporaryFolder } from "./temporary.ts";

/** A 0700 folder that lasts for the current test. */
export async function testFolder(parent?: string): Promise<string> {
  const folder = await temporaryFolder(parent);
  onTestFinished(folder.remove, 60_000);
  return folder.path;
}

export async function stoppedAfterTest<T extends { stop(): Promise<void> }>(starting: Promise<T>): Promise<T> {
  const server = await starting;
  onTestFinished(server.stop, 60_000);
  return server;
}

export function untilEnded(pid: number): Promise<void> {
  return eventually(async () => expect(await processFingerprint(pid)).toBeUndefined());
}

/** An unrelated process, for a stale pid file to name. */
export function bystander(): number {
  const child = spawn(process.execPath, ["-e", "process.stdin.resume()"]);
  onTestFinished(() => void child.kill());
  return Number(child.pid);
}

/** Runs embedded-child.ts in a process group of its own, as a shell would. */
export async function startChild(folder: string, server: "postgres" | "nats" | "none", uid?: number) {
  const script = fileURLToPath(new URL("embedded-child.ts", import.meta.url));
  const child = spawn(process.execPath, ["--import", "tsx", script, folder, server, String(uid ?? "")], {
    detached: true,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const report: { url: string; pid: number; inUseBy?: number } = JSON.parse((await lines.next()).value);
  const serverFingerprint = report.pid && (await processFingerprint(report.pid));
  async function end() {
    child.stdin.destroy();
    await exited;
  }
  onTestFinished(async () => {
    await end();
    if (!serverFingerprint || (await processFingerprint(report.pid)) !== serverFingerprint) return;
    sendSignal(report.pid, "SIGINT");
    await untilEnded(report.pid);
  }, 60_000);
  return {
    pid: Number(child.pid),
    report,
    end,
    async kill() {
      child.kill("SIGKILL");
      await exited;
    },
    async pressCtrlC() {
      process.kill(-Number(child.pid), "SIGINT");
      await lines.next();
    },
  };
}
