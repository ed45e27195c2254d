import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { type Import, type ImportEntry, importRecord, LINK_BLOG_WARNING } from "../../shared/contracts/imports.ts";
import { LIMITS } from "../../shared/contracts/limits.ts";
import { EXIT, Failure } from "../failure.ts";
import { printable } from "../terminal.ts";
import { type ApiRequest, type Connection, callApi, send } from "./api.ts";
import { connectionWithKey } from "./connection.ts";
import { askToPublish, printEntries, printFolders, readEntries, type Selection } from "./import-choice.ts";
import { progressBar, showStatus } from "./progress.ts";

interface ImportOptions {
  server?: string;
  yes?: boolean;
  undo?: string;
  list?: boolean;
  encoding?: string;
  link?: string;
  excludeFolder?: string[];
  flagged?: "include" | "exclude";
}

const ENTRIES_PRINTED = 10;

export async function importFile(file: string | undefined, options: ImportOptions): Promise<void> {
  const { server, yes, undo, flagged, excludeFolder = [] } = options;
  if (undo && !file) return undoImport(await connectionWithKey(server), undo);
  if (undo || !file) throw new Failure("Give either a file to import, or --undo with an import's id.", EXIT.usage);
  const connection = await connectionWithKey(server);
  const preview = await upload(connection, basename(file), await readImportFile(file), options);
  const entries = await readEntries(connection, preview);
  // With --yes alone, scripts go on publishing everything.
  const exclude_flagged = flagged ? flagged === "exclude" : !yes;
  const selection: Selection = { exclude: [], exclude_folders: excludeFolder, exclude_flagged, include: [] };
  printPreview(preview, entries, selection, options.list ? entries.length : ENTRIES_PRINTED);

  const path = `/api/imports/${preview.id}`;
  const isInteractive = process.stdin.isTTY && process.stdout.isTTY;
  if (preview.new === 0 || !(yes || (isInteractive && (await askToPublish(preview, entries, selection))))) {
    await send(connection, { method: "DELETE", path: `${path}?only=preview` });
    const flags = preview.flagged > 0 && !flagged ? "--yes --flagged exclude" : "--yes";
    const advice = isInteractive ? "" : ` To publish these, run the same command with ${flags}.`;
    return console.log(preview.new === 0 ? "There is nothing new to publish." : `Nothing was published.${advice}`);
  }

  showStatus("Publishing…");
  const published = await callImportApi(connection, { method: "POST", path: `${path}/publish`, json: selection });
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

function upload(
  connection: Connection,
  name: string,
  bytes: Uint8Array,
  { encoding = "", link = "" }: ImportOptions,
): Promise<Import> {
  const onSent = (sent: number) =>
    showStatus(progressBar("Uploading", sent, bytes.length) + (sent === bytes.length ? ", reading…" : ""));
  return callImportApi(connection, {
    method: "POST",
    path: `/api/imports?${new URLSearchParams({ name, encoding, link })}`,
    bytes,
    onSent,
  });
}

async function callImportApi(connection: Connection, call: ApiRequest): Promise<Import> {
  return (await callApi(connection, call, importRecord).finally(() => showStatus(""))).body;
}

function links(count: number): string {
  return `${count.toLocaleString("en")} ${count === 1 ? "link" : "links"}`;
}

/** Prints the first entries, and every one that looks private. */
function printPreview(preview: Import, entries: ImportEntry[], selection: Selection, printed: number): void {
  const { format, encoding, skipped, shortened, flagged } = preview;
  const lines = [
    `Read as ${format}, in ${encoding}: ${links(preview.new)} to add.`,
    `Skipped: ${skipped.private} private, ${skipped.unsupported} unsupported, ${skipped.duplicate} duplicate.`,
    ...(shortened > 0 ? [`Notes or tags were shortened for ${links(shortened)}.`] : []),
    ...(flagged > 0
      ? [`${links(flagged)} may be private, and will be ${selection.exclude_flagged ? "left out" : "published too"}.`]
      : []),
    ...preview.warnings.map((warning) =>
      warning === LINK_BLOG_WARNING ? warning.replace("link=body", "--link body") : warning,
    ),
  ];
  console.log(printable(`${lines.join("\n")}\n`));
  printFolders(preview, selection);
  if (preview.folders.length > 0) console.log();
  const shown = entries.filter(({ index, warning }) => index < printed || warning !== null);
  printEntries(shown, selection);
  const rest = entries.length - shown.length;
  console.log(rest > 0 ? `  and ${rest.toLocaleString("en")} more, which --list shows\n` : "");
}
