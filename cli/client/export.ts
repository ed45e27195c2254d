import { createWriteStream } from "node:fs";
import { realpath, rename, rm, stat } from "node:fs/promises";
import { extname } from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ExportFormat, NoteStyle } from "../../shared/contracts/imports.ts";
import { EXIT, Failure } from "../failure.ts";
import { send } from "./api.ts";
import { connectionWithKey } from "./connection.ts";

interface ExportOptions {
  server?: string;
  format?: ExportFormat;
  notes?: NoteStyle;
  since?: string;
  output?: string;
}

const BY_EXTENSION: Record<string, ExportFormat> = { ".html": "html", ".htm": "html", ".md": "markdown" };

export async function exportRewebs({ server, format, notes, since, output }: ExportOptions): Promise<void> {
  const query = new URLSearchParams({
    format: format ?? BY_EXTENSION[extname(output ?? "").toLowerCase()] ?? "json",
    ...(notes && { notes }),
    ...(since && { since }),
  });
  const { body } = await send(await connectionWithKey(server), { method: "GET", path: `/api/export?${query}` });
  try {
    await (output ? saveAtomically(body, output) : pipeline(body, process.stdout, { end: false }));
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (code === "EPIPE") return;
    if (syscall && syscall !== "read") throw new Failure(`Cannot write ${output ?? "the export"} (${message}).`);
    throw new Failure(`The export broke off (${message}). Run the same command again.`, EXIT.unreachable);
  }
  if (output) console.error(`Exported to ${output}.`);
}

/** Writes to a temporary file first, so that an interrupted export leaves an earlier file intact. */
async function saveAtomically(body: Readable, output: string): Promise<void> {
  const existing = await stat(output).catch(() => undefined);
  if (existing && !existing.isFile()) return pipeline(body, createWriteStream(output));
  const target = existing ? await realpath(output) : output;
  const partial = `${target}.${process.pid}.partial`;
  try {
    await pipeline(body, createWriteStream(partial, { mode: existing?.mode }));
    await rename(partial, target);
  } finally {
    await rm(partial, { force: true });
  }
}
