import type { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import yauzl from "yauzl";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { cutOff, damaged, tooDeep, tooLarge, tooManyBytes } from "./refusals.ts";

export type UnpackedFile = { name: string | undefined; bytes: Uint8Array };

/** What one upload may still unpack to, across all of its archives. */
type Budget = { bytes: number; files: number };

const MAX_FILES = 2000;
const MAX_LAYERS = 3;
const SYSTEM_FILE = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|\/$/i;

const byName = new Intl.Collator("en", { numeric: true });

/** The files inside a gzip or zip file, in the order of their names; or else the file itself. */
export function unpack(bytes: Uint8Array): Promise<UnpackedFile[]> {
  if (bytes.length > LIMITS.importBytes) throw tooManyBytes();
  return unpackNested({ name: undefined, bytes }, { bytes: LIMITS.importBytes, files: MAX_FILES }, 0);
}

async function unpackNested(file: UnpackedFile, remaining: Budget, layers: number): Promise<UnpackedFile[]> {
  const signature = Buffer.from(file.bytes.subarray(0, 4)).toString("hex");
  const open = signature.startsWith("1f8b") ? gunzip : /^504b(0304|0506)/.test(signature) ? unzip : undefined;
  if (!open) return [file];
  if (layers === MAX_LAYERS) throw tooDeep("archives", MAX_LAYERS);
  const files: UnpackedFile[] = [];
  for (const inner of await open(file, remaining).catch(throwAsProblem))
    files.push(...(await unpackNested(inner, remaining, layers + 1)));
  return files;
}

function throwAsProblem(error: unknown): never {
  if (error instanceof Problem) throw error;
  const message = error instanceof Error ? error.message : "";
  if (/unexpected (end|EOF)|end of central directory/i.test(message)) throw cutOff("the archive has no end");
  if (/too many bytes/.test(message)) throw damaged("the archive holds more than it says");
  throw damaged("the archive cannot be unpacked");
}

async function gunzip({ name, bytes }: UnpackedFile, remaining: Budget): Promise<UnpackedFile[]> {
  return [{ name, bytes: await readAll(createGunzip({ chunkSize: 256 * 1024 }).end(bytes), remaining) }];
}

async function unzip({ bytes }: UnpackedFile, remaining: Budget): Promise<UnpackedFile[]> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Names are only shown and sorted, so those that yauzl would refuse as paths do no harm.
  const zip = await yauzl.fromBufferPromise(buffer, { decodeStrings: false });
  remaining.files -= zip.entryCount;
  if (remaining.files < 0) throw tooLarge(`is an archive of more than ${MAX_FILES} files`);
  const files = [];
  for await (const entry of zip.eachEntry()) {
    const name = String(entry.fileName).slice(-200).replaceAll("\\", "/");
    if (SYSTEM_FILE.test(name)) continue;
    if (entry.isEncrypted()) {
      throw new Problem(422, "file_encrypted", "The zip file has a password. Unpack it, and import what it holds.");
    }
    if (entry.uncompressedSize > remaining.bytes) throw tooManyBytes();
    files.push({ name, bytes: await readAll(await zip.openReadStreamPromise(entry), remaining) });
  }
  return files.sort((a, b) => byName.compare(a.name, b.name));
}

async function readAll(stream: Readable, remaining: Budget): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  for await (const chunk of stream) {
    remaining.bytes -= chunk.length;
    if (remaining.bytes < 0) throw tooManyBytes();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
