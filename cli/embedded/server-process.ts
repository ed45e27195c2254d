import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, renameSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../failure.ts";
import type { Command } from "./programs.ts";

export const LOOPBACK = "127.0.0.1";

const START_TIMEOUT_MS = 300_000;
const STOP_TIMEOUT_MS = 30_000;

export interface ServerProcess {
  pid: number;
  /** Resolves when the server has ended, whether through `stop` or not. */
  exited: Promise<void>;
  stop(): Promise<void>;
}

export interface PrivateServer extends ServerProcess {
  url: string;
  port: number;
  /** Which program was chosen, for a person to read. Holds no password. */
  description: string;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

const runningServers = new Set<() => void>();
process.on("exit", () => {
  for (const send of runningServers) send();
});

/**
 * The server gets a session of its own, so that the terminal's Ctrl-C does not reach it before reweb has drained,
 * and logs to a file, since a pipe would break if reweb were killed.
 */
export async function startServerProcess(
  name: string,
  command: Command,
  logFile: string,
  readyLine: string,
): Promise<ServerProcess & { startLog: string }> {
  if (existsSync(logFile)) renameSync(logFile, `${logFile}.previous`);
  const log = openSync(logFile, "a", 0o600);
  const child = spawn(command.program, command.args, {
    ...command.options,
    detached: true,
    windowsHide: true,
    stdio: ["ignore", log, log, command.descriptor ?? "ignore"],
  });
  closeSync(log);
  const { pid } = child;
  if (pid === undefined) {
    const [error] = await once(child, "error");
    throw new Failure(`${name} could not be run: ${error.message}`);
  }

  const askToStop = () => void child.kill("SIGINT");
  runningServers.add(askToStop);
  const exited = new Promise<void>((resolve) => {
    child.once("exit", () => {
      runningServers.delete(askToStop);
      resolve();
    });
  });
  async function stop() {
    askToStop();
    // A paused server cannot stop until it runs again. Windows has no such signal.
    if (process.platform !== "win32") child.kill("SIGCONT");
    const force = setTimeout(() => child.kill("SIGKILL"), STOP_TIMEOUT_MS);
    await exited;
    clearTimeout(force);
  }

  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(15)) {
    const startLog = readFileSync(logFile, "utf8");
    const running = runningServers.has(askToStop);
    if (running && startLog.includes(readyLine)) return { pid, exited, stop, startLog };
    if (running && Date.now() < deadline) continue;
    await stop();
    throw new Failure(`${name} did not start. Its log, ${logFile}, ends:\n${startLog.trim().slice(-2000)}`);
  }
}
