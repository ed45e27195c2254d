import { readFile, stat } from "node:fs/promises";
import { createInterface } from "node:readline";
import { type Import, importRecord } from "../../shared/contracts/imports.ts";
import { LIMITS } from "../../shared/contracts/limits.ts";
import { cut } from "../../shared/contracts/text.ts";
import { EXIT, Failure } from "../failure.ts";
import { printable } from "../terminal.ts";
import { type ApiRequest, type Connection, callApi, send } from "./api.ts";
import { connectionWithKey } from "./connection.ts";
import { progressBar, showStatus } from "./progress.ts";

interface ImportOptions {
  server?: string;
  yes?: boolean;
  undo?: string;
}

const ITEMS_PRINTED = 10;

export async function importFile(file: string | undefined, { server, yes, undo }: ImportOptions): Promise<void> {
  if (undo && !file) return undoImport(await connectionWithKey(server), undo);
  if (undo || !file) throw new Failure("Give either a file to import, or --undo with an import's id.", EXIT.usage);
  const connection = await connectionWithKey(server);
  const preview = await upload(connection, await readImportFile(file));
  console.log(printable(describe(preview)));

  const path = `/api/imports/${preview.id}`;
  const isInteractive = process.stdin.isTTY && process.stdout.isTTY;
  if (preview.new === 0 || !(yes || (isInteractive && (await confirmed(preview.new))))) {
    await send(connection, { method: "DELETE", path });
    const advice = isInteractive ? "" : " To publish these, run the same command with --yes.";
    return console.log(preview.new === 0 ? "There is nothing new to publish." : `Nothing was published.${advice}`);
  }

  showStatus("Publishing…");
  const published = await callImportApi(connection, { method: "POST", path: `${path}/publish` });
  const undoCommand = `reweb import --undo ${published.id}${server ? ` --server ${connection.server}` : ""}`;
  console.log(printable(`Published ${links(published.new)}. To undo that:\n\n  ${undoCommand}`));
}

async function undoImport(connection: Connection, id: string): Promise<void> {
  await send(connection, { method: "DELETE", path: `/api/imports/${encodeURIComponent(id)}` });
  console.log("The import is undone. Pages that you have rewebbed yourself since then stay.");
}

async function readImportFile(file: string): Promise<Uint8Array> {
  const unreadable = (error: Error) => Promise.reject(new Failure(`Cannot read ${file} (${error.message}).`));
  if ((await stat(file).catch(unreadable)).size > LIMITS.importBytes) {
    throw new Failure(`${file} is larger than ${LIMITS.importBytes / 2 ** 20} MiB. Split it, and import each part.`);
  }
  return readFile(file).catch(unreadable);
}

function upload(connection: Connection, bytes: Uint8Array): Promise<Import> {
  const onSent = (sent: number) =>
    showStatus(progressBar("Uploading", sent, bytes.length) + (sent === bytes.length ? ", reading…" : ""));
  return callImportApi(connection, { method: "POST", path: "/api/imports", bytes, onSent });
}

async function callImportApi(connection: Connection, call: ApiRequest): Promise<Import> {
  return (await callApi(connection, call, importRecord).finally(() => showStatus(""))).body;
}

function links(count: number): string {
  return `${count.toLocaleString("en")} ${count === 1 ? "link" : "links"}`;
}

function describe({ format, new: count, skipped, shortened, items }: Import): string {
  const printed = items.slice(0, ITEMS_PRINTED);
  return [
    `Read as ${format}: ${links(count)} to add.`,
    `Skipped: ${skipped.private} private, ${skipped.unsupported} unsupported, ${skipped.duplicate} duplicate.`,
    ...(shortened > 0 ? [`Notes or tags were shortened for ${links(shortened)}.`] : []),
    "",
    ...printed.map(({ url, title, at }) =>
      `  ${(at ?? "undated").slice(0, 10).padEnd(10)}  ${cut(url, 100)}  ${cut(title ?? "", 60)}`.trimEnd(),
    ),
    ...(count > printed.length ? [`  and ${(count - printed.length).toLocaleString("en")} more`] : []),
    "",
  ].join("\n");
}

async function confirmed(count: number): Promise<boolean> {
  process.stdout.write(`Publish ${links(count)}, with any notes and tags, for everyone to see? [y/N] `);
  const keyboard = createInterface({ input: process.stdin });
  try {
    const { value } = await keyboard[Symbol.asyncIterator]().next();
    return /^\s*y(es)?\s*$/i.test(value ?? "");
  } finally {
    keyboard.close();
  }
}
