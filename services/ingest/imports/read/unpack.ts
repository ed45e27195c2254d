import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { createGunzip } from "node:zlib";
import yauzl from "yauzl";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { cutOff, damaged, tooDeep, tooLarge, tooManyBytes } from "./refusals.ts";

export type File = { name: string | undefined; bytes: Uint8Array };

type Allowance = { bytes: number; files: number };

const MOST_FILES = 2000;
const MOST_LAYERS = 3;
const SYSTEM_FILE = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|\/$/i;

const byName = new Intl.Collator("en", { numeric: true });
const openZip = promisify<Buffer, yauzl.Options, yauzl.ZipFile>(yauzl.fromBuffer);

/** The files inside a gzip or zip file, in the order of their names; or else the file itself. */
export function unpack(bytes: Uint8Array): Promise<File[]> {
  if (bytes.length > LIMITS.importBytes) throw tooManyBytes();
  return filesIn({ name: undefined, bytes }, { bytes: LIMITS.importBytes, files: MOST_FILES }, 0);
}

async function filesIn(file: File, left: Allowance, layers: number): Promise<File[]> {
  const signature = Buffer.from(file.bytes.subarray(0, 4)).toString("hex");
  const open = signature.startsWith("1f8b") ? gunzip : /^504b(0304|0506)/.test(signature) ? unzip : undefined;
  if (!open) return [file];
  if (layers === MOST_LAYERS) throw tooDeep("archives", MOST_LAYERS);
  const files: File[] = [];
  for (const inner of await open(file, left).catch(refuse)) files.push(...(await filesIn(inner, left, layers + 1)));
  return files;
}

function refuse(error: unknown): never {
  if (error instanceof Problem) throw error;
  const message = error instanceof Error ? error.message : "";
  if (/unexpected (end|EOF)|end of central directory/i.test(message)) throw cutOff("the archive has no end");
  if (/too many bytes/.test(message)) throw damaged("the archive holds more than it says");
  throw damaged("the archive cannot be unpacked");
}

async function gunzip({ name, bytes }: File, left: Allowance): Promise<File[]> {
  return [{ name, bytes: await drain(createGunzip({ chunkSize: 256 * 1024 }).end(bytes), left) }];
}

async function unzip({ bytes }: File, left: Allowance): Promise<File[]> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Names are only shown and sorted, so those that yauzl would refuse as paths do no harm.
  const zip = await openZip(buffer, { lazyEntries: true, decodeStrings: false });
  left.files -= zip.entryCount;
  if (left.files < 0) throw tooLarge(`is an archive of more than ${MOST_FILES} files`);
  const openEntry = promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip));
  const files = [];
  for (const entry of await entriesOf(zip)) {
    const name = String(entry.fileName).slice(-200).replaceAll("\\", "/");
    if (SYSTEM_FILE.test(name)) continue;
    if (entry.isEncrypted()) {
      throw new Problem(422, "file_encrypted", "The zip file has a password. Unpack it, and import what it holds.");
    }
    if (entry.uncompressedSize > left.bytes) throw tooManyBytes();
    files.push({ name, bytes: await drain(await openEntry(entry), left) });
  }
  return files.sort((a, b) => byName.compare(a.name, b.name));
}

function entriesOf(zip: yauzl.ZipFile): Promise<yauzl.Entry[]> {
  return new Promise((resolve, reject) => {
    const entries: yauzl.Entry[] = [];
    zip.on("entry", (entry: yauzl.Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.on("end", () => resolve(entries));
    zip.on("error", reject);
    zip.readEntry();
  });
}

function drain(stream: Readable, left: Allowance): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const pieces: Buffer[] = [];
    stream.on("data", (piece: Buffer) => {
      left.bytes -= piece.length;
      if (left.bytes >= 0) return void pieces.push(piece);
      reject(tooManyBytes());
      stream.destroy();
    });
    stream.on("end", () => resolve(Buffer.concat(pieces.splice(0))));
    stream.on("error", reject);
  });
}
