import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { freePort } from "../../../cli/embedded/server-process.ts";

export const FOLDER = fileURLToPath(new URL("../../../.bench", import.meta.url));
export const REWEB = fileURLToPath(new URL("../../../cli/reweb.js", import.meta.url));

export interface Server {
  url: string;
  pid: number;
  metricsUrl: string;
  stop(): Promise<void>;
}

const running = new Set<number>();
process.on("exit", () => {
  for (const pid of running) process.kill(pid, "SIGKILL");
});

/** For a run that fails before it can stop the process. */
export function killAtExit(pid: number, exited: Promise<unknown>): void {
  running.add(pid);
  void exited.then(() => running.delete(pid));
}

export async function until(what: string, check: () => Promise<boolean>, ms = 120_000): Promise<void> {
  for (const deadline = Date.now() + ms; !(await check().catch(() => false)); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}. The logs are in ${FOLDER}/logs.`);
  }
}

/** Runs a program that serves HTTP on the port it is given, logging to a file, and waits for /readyz. */
export async function startServer(
  name: string,
  commandFor: (port: number) => string[],
  env: Record<string, string> = {},
): Promise<Server> {
  const [port, metricsPort] = await Promise.all([freePort(), freePort()]);
  const [program = "", ...args] = commandFor(port);
  mkdirSync(join(FOLDER, "logs"), { recursive: true });
  const log = openSync(join(FOLDER, "logs", `${name}.log`), "w");
  const child = spawn(program, args, {
    env: { PATH: process.env.PATH, PORT: String(port), REWEB_METRICS_PORT: String(metricsPort), ...env },
    stdio: ["ignore", log, log],
  });
  const exited = once(child, "exit").then(() => {});
  killAtExit(Number(child.pid), exited);
  const url = `http://127.0.0.1:${port}`;
  await until(name, async () => child.exitCode !== null || (await fetch(`${url}/readyz`)).ok);
  if (child.exitCode !== null) throw new Error(`${name} ended as it started. Its log is in ${FOLDER}/logs.`);
  return {
    url,
    pid: Number(child.pid),
    metricsUrl: `http://127.0.0.1:${metricsPort}/metrics`,
    stop() {
      child.kill();
      child.kill("SIGCONT");
      return exited;
    },
  };
}

/** Running `ps` for this would stall the process that times requests, by some 30 ms for each sample. */
export function residentMegabytes({ pid }: Server): number {
  const [, kilobytes] = /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8")) ?? [];
  return Number(kilobytes) / 1024;
}

/** Freezes servers that have no part in `work`, whose idle polling would take CPU from it. */
export async function whileFrozen(servers: Server[], work: () => Promise<void>): Promise<void> {
  for (const { pid } of servers) process.kill(pid, "SIGSTOP");
  await work().finally(() => {
    for (const { pid } of servers) process.kill(pid, "SIGCONT");
  });
}

/** The most memory that a server held while `work` ran. */
export async function peakMegabytes(server: Server, work: () => Promise<unknown>): Promise<number> {
  let peak = residentMegabytes(server);
  const sampling = setInterval(() => {
    peak = Math.max(peak, residentMegabytes(server));
  }, 200);
  await work().finally(() => clearInterval(sampling));
  return Math.max(peak, residentMegabytes(server));
}

export async function metric({ metricsUrl }: Server, name: string): Promise<number> {
  const lines = (await (await fetch(metricsUrl)).text()).split("\n");
  return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length) ?? 0);
}
