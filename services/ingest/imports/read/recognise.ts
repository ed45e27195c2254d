import { oneLine } from "../../../../shared/contracts/text.ts";
import { fileEncoding } from "../../../../shared/html/decode.ts";
import { type Detected, detect, HEAD_LENGTH } from "./detect.ts";
import type { ImportFormat } from "./entry.ts";
import { isKeePassDatabase } from "./passwords.ts";
import { fileEmpty, formatUnknown, headerMissing, historyRefused, passwordsRefused } from "./refusals.ts";
import { textChunks } from "./text-chunks.ts";
import type { UnpackedFile } from "./unpack.ts";

type RecognisedFile = UnpackedFile & { encoding: string; format: ImportFormat };

type Options = { encoding: string | undefined; warn(sentence: string): void; pause(): Promise<void> };

/** The other files in the archives of 1Password and Dashlane are secure notes and attachments. */
const VAULT_ARCHIVE_FILE = /(^|\/)(export\.data|securenotes\.csv)$/i;

const NOT_READ = {
  passwords: { refusal: passwordsRefused, reason: "it holds passwords" },
  history: { refusal: historyRefused, reason: "it is a browser's history" },
  headerless: { refusal: headerMissing, reason: "no header says what its columns hold" },
};

/** The files of an upload that are to be read. Throws if there are none. */
export async function recognise(files: UnpackedFile[], { encoding: chosen, warn, pause }: Options) {
  const readable: RecognisedFile[] = [];
  const reasons = new Set<Detected>();
  let isEmpty = true;
  for (const file of files) {
    const encoding = chosen ?? fileEncoding(file.bytes);
    const head = headOf(file.bytes, encoding);
    isEmpty &&= head.length < HEAD_LENGTH && head.trim() === "";
    const format = isKeePassDatabase(file.bytes) ? "passwords" : detect(head);
    if (typeof format === "object") readable.push({ ...file, encoding, format });
    else if (format) {
      reasons.add(format);
      warn(leftOut(file, NOT_READ[format].reason));
    }
    await pause();
  }

  const isVault = reasons.has("passwords") && files.some(({ name }) => VAULT_ARCHIVE_FILE.test(name ?? ""));
  const candidates = isVault ? [] : readable;
  const [first, ...others] = mainFiles(candidates, warn);
  if (first) return [first, ...others] as const;
  const reason = (["passwords", "history", "headerless"] as const).find((name) => reasons.has(name));
  if (reason) throw NOT_READ[reason].refusal();
  throw isEmpty ? fileEmpty() : formatUnknown();
}

/** Beside an export, other JSON is the tool's highlights or settings, and a plain list of links is its README. */
function mainFiles(files: RecognisedFile[], warn: Options["warn"]): RecognisedFile[] {
  const exports = files.filter(isExport);
  const json = files.filter(({ format }) => format.name === "json");
  if (exports.length === 0) return json.length > 0 ? json : files;
  for (const file of json)
    warn(leftOut(file, "the archive has another export. If it holds bookmarks, import it alone"));
  return exports;
}

function isExport({ format }: RecognisedFile): boolean {
  return format.name !== "url-list" && format.name !== "json";
}

function leftOut({ name = "A file" }: UnpackedFile, reason: string): string {
  return `${oneLine(name)} was left out, because ${reason}.`;
}

export function headOf(bytes: Uint8Array, encoding: string): string {
  let head = "";
  for (const chunk of textChunks(bytes, encoding)) {
    head += chunk;
    if (head.length >= HEAD_LENGTH) break;
  }
  return head;
}
