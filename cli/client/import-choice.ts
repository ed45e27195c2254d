import { createInterface } from "node:readline";
import { z } from "zod";
import { type Import, type ImportEntry, importEntry } from "../../shared/contracts/imports.ts";
import { cut } from "../../shared/contracts/text.ts";
import { printable } from "../terminal.ts";
import { type Connection, callApi } from "./api.ts";

/** What to leave out of a preview, in the form that publishing takes. */
export interface Selection {
  exclude: number[];
  exclude_folders: string[];
  exclude_flagged: boolean;
  include: number[];
}

const entryPage = z.object({ items: z.array(importEntry), next_cursor: z.string().nullable() });

export async function readEntries(connection: Connection, { id }: Import): Promise<ImportEntry[]> {
  const entries: ImportEntry[] = [];
  for (let cursor: string | null = ""; cursor !== null; ) {
    const path: string = `/api/imports/${id}/entries?limit=1000&cursor=${cursor}`;
    const { body } = await callApi(connection, { method: "GET", path }, entryPage);
    entries.push(...body.items);
    cursor = body.next_cursor;
  }
  return entries;
}

export function chooser(selection: Selection): (entry: ImportEntry) => boolean {
  const [excluded, included] = [new Set(selection.exclude), new Set(selection.include)];
  return ({ index, folder, warning }) =>
    !excluded.has(index) &&
    !selection.exclude_folders.some((path) => `${folder}/`.startsWith(`${path}/`) && folder !== null) &&
    !(warning !== null && selection.exclude_flagged && !included.has(index));
}

export function printEntries(entries: ImportEntry[], selection: Selection): void {
  const isChosen = chooser(selection);
  for (const entry of entries) {
    const { index, at, url, title, warning } = entry;
    const date = (at ?? "undated").slice(0, 10).padEnd(10);
    const line = `  ${isChosen(entry) ? "[x]" : "[ ]"} ${String(index).padStart(4)}  ${date}  ${url}  ${cut(title ?? "", 60)}`;
    console.log(printable(line.trimEnd() + (warning ? `\n             ${warning}` : "")));
  }
}

export function printFolders({ folders }: Import, { exclude_folders }: Selection): void {
  for (const [position, { path, count }] of folders.entries()) {
    const isLeftOut = exclude_folders.some((excluded) => `${path}/`.startsWith(`${excluded}/`));
    console.log(printable(`  ${isLeftOut ? "[ ]" : "[x]"} ${`f${position}`.padStart(4)}  ${path} (${count})`));
  }
}

function toggle<T>(list: T[], value: T): T[] {
  return list.includes(value) ? list.filter((each) => each !== value) : [...list, value];
}

/** Lets the member change `selection`, until they say yes or no. */
export async function askToPublish(preview: Import, entries: ImportEntry[], selection: Selection): Promise<boolean> {
  function toggleByName(name: string): void {
    const folder = /^f\d+$/.test(name) ? preview.folders[Number(name.slice(1))] : undefined;
    const entry = /^\d+$/.test(name) ? entries[Number(name)] : undefined;
    if (folder) selection.exclude_folders = toggle(selection.exclude_folders, folder.path);
    else if (entry?.warning && selection.exclude_flagged) selection.include = toggle(selection.include, entry.index);
    else if (entry) selection.exclude = toggle(selection.exclude, entry.index);
    else console.log(printable(`There is no entry or folder "${name}".`));
    if (folder) printFolders(preview, selection);
    if (entry) printEntries([entry], selection);
  }

  console.log('Type "list" to see every entry, or numbers, such as "3 f0", to leave those out or put them back.');
  const keyboard = createInterface({ input: process.stdin });
  const lines = keyboard[Symbol.asyncIterator]();
  try {
    for (;;) {
      const count = entries.filter(chooser(selection)).length;
      process.stdout.write(
        `Publish ${count} of ${entries.length}, with any notes and tags, for everyone to see? [y/N] `,
      );
      const answer = String((await lines.next()).value ?? "")
        .trim()
        .toLowerCase();
      if (/^(y|yes|n|no|)$/.test(answer)) return answer.startsWith("y");
      if (answer === "list") printEntries(entries, selection);
      else for (const name of answer.split(/[\s,]+/)) toggleByName(name);
    }
  } finally {
    keyboard.close();
  }
}
