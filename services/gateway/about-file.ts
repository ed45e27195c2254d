import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Root } from "hast";
import { storable } from "../../shared/contracts/text.ts";
import { decodeFile } from "../../shared/html/decode.ts";
import { SettingError } from "../../shared/service/settings.ts";
import { operatorsMarkdown } from "./website/components/operators-markdown.ts";

const MAX_KIB = 128;

const READ_FAILURES = new Map([
  ["ENOENT", "does not exist. Correct the path, or unset it."],
  ["EACCES", "may not be read by the user that runs reweb. Change the permissions of the file or of its folders."],
]);

/** PDF, RTF, and the zip files that word processors write. */
const DOCUMENT_SIGNATURES = ["%PDF-", "{\\rtf", "PK\x03\x04"];

/** The operator's text for /about, if REWEB_ABOUT_FILE is set. A file that cannot be shown whole is a SettingError. */
export function readAboutFile(path: string | undefined): Root | undefined {
  if (path === undefined) return undefined;
  const text = decodeFile(readBytes(path));
  if (text.includes("\0") || DOCUMENT_SIGNATURES.some((signature) => text.startsWith(signature))) {
    throw unusable(path, "is not a text file. Save it as Markdown or plain text.");
  }

  const tree = operatorsMarkdown(storable(text));
  if (!tree) throw unusable(path, "nests its lists, quotations or HTML too deeply. Simplify it.");
  return tree;
}

function readBytes(path: string): Uint8Array {
  try {
    const file = statSync(path);
    if (!file.isFile()) throw unusable(path, "is not a file. Give the path of a Markdown file.");
    if (file.size > MAX_KIB * 1024) throw unusable(path, `is larger than ${MAX_KIB} KiB. Shorten it.`);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof SettingError) throw error;
    const { code = "" } = error as NodeJS.ErrnoException;
    throw unusable(path, READ_FAILURES.get(code) ?? `cannot be read (${code}). Check the path.`);
  }
}

function unusable(path: string, why: string): SettingError {
  return new SettingError(`REWEB_ABOUT_FILE names ${resolve(path)}, which ${why}`);
}
