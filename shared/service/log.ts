import { type Logger, pino } from "pino";
import pretty from "pino-pretty";

export type Log = Logger;

/** JSON lines, or readable ones on a terminal. */
export function createLog(level: string): Log {
  const options = { level, base: undefined, serializers: { err: describeError } };
  return pino(
    options,
    process.stdout.isTTY ? pretty({ singleLine: true, destination: process.stdout }) : process.stdout,
  );
}

/** Leaves out the other fields of a database error, which can quote what a person wrote. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  return { message: error.message, code: "code" in error ? error.code : undefined, stack: error.stack };
}
