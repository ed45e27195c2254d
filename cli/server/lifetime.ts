import { setFlagsFromString } from "node:v8";
import type { Log } from "../../shared/service/log.ts";
import { SETTING_NAMES } from "../../shared/service/settings.ts";

const CLIENT_SETTINGS = ["REWEB_SERVER", "REWEB_API_KEY"];

export function isUnderNpmStart(): boolean {
  return process.env.npm_lifecycle_event === "start" && process.env.npm_package_name === "reweb";
}

/** Resolves on the first signal to stop. Later ones are ignored, since npm passes on the one that the terminal sent. */
export function untilStopSignal(): Promise<string> {
  return new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => resolve(signal));
    // npm passes a signal on to the shell that it started, and some shells end without passing it further.
    const parent = process.ppid;
    if (isUnderNpmStart()) setInterval(() => process.ppid === parent || resolve("SIGHUP"), 200).unref();
  });
}

export function warnOfUnknownSettings(log: Log): void {
  const known = [...SETTING_NAMES, ...CLIENT_SETTINGS];
  for (const setting of Object.keys(process.env)) {
    if (setting.startsWith("REWEB_") && !known.includes(setting))
      log.warn({ setting }, "no such setting; is it misspelt?");
  }
}

/** Exits after a moment for the logs to be written, even if sockets are still open. */
export function exitSoon(): void {
  setTimeout(() => process.exit(), 200).unref();
}

/** On a machine with much memory, V8 lets the heap grow to four times what is in use before it collects. */
export function keepHeapSmall(): void {
  if (!("Deno" in globalThis)) setFlagsFromString("--heap-growing-percent=40");
}
