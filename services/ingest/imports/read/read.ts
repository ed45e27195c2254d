import { setImmediate as nextTurn } from "node:timers/promises";
import { fileEncoding } from "../../../../shared/html/decode.ts";
import { createCollector } from "./collector.ts";
import { detect, HEAD_LENGTH } from "./detect.ts";
import type { Entry, ImportFormat, LinkChoice } from "./entry.ts";
import { formatUnknown } from "./refusals.ts";
import { encodingNamed, textChunks } from "./text-chunks.ts";
import { type UnpackedFile, unpack } from "./unpack.ts";

export type ReadOptions = {
  /** Overrules the detected encoding. */
  encoding?: string;
  link?: LinkChoice;
};

type ImportSummary = { format: string; encoding: string; warnings: string[]; private: number; unsupported: number };

type RecognisedFile = UnpackedFile & { encoding: string; format: ImportFormat };

const BATCH_SIZE = 1000;
const SLICE_MS = 10;

/**
 * Hands over a file's public entries in batches, in file order, and lets other requests run in between.
 * It may throw a Problem after some batches, which the caller must then discard.
 */
export async function readImport(
  bytes: Uint8Array,
  onEntries: (entries: Entry[]) => Promise<void>,
  options: ReadOptions = {},
): Promise<ImportSummary> {
  const chosenEncoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  const pause = createPause();
  const parts = await recognise(await unpack(bytes), chosenEncoding, pause);
  if (!parts[0]) throw formatUnknown();
  const { skipped, add, settleDates, take } = createCollector();

  async function deliver(minimum: number) {
    for (let batch = take(minimum, BATCH_SIZE); batch.length > 0; batch = take(minimum, BATCH_SIZE)) {
      await onEntries(batch);
      await pause();
    }
  }

  for (const part of parts) {
    const reader = part.format.open((raw) => add(raw, parts.length > 1 ? part.name : undefined));
    for (const chunk of textChunks(part.bytes, part.encoding)) {
      await reader.write(chunk);
      await deliver(BATCH_SIZE);
      await pause();
    }
    await reader.end();
  }
  settleDates();
  await deliver(1);
  return { format: parts[0].format.name, encoding: parts[0].encoding, warnings: [], ...skipped };
}

async function recognise(
  files: UnpackedFile[],
  chosenEncoding: string | undefined,
  pause: () => Promise<void>,
): Promise<RecognisedFile[]> {
  const parts: RecognisedFile[] = [];
  for (const file of files) {
    const encoding = chosenEncoding ?? fileEncoding(file.bytes);
    const format = detect(headOf(file.bytes, encoding));
    if (format) parts.push({ ...file, encoding, format });
    await pause();
  }
  // In an archive that holds an export, a plain list of links is only its README.
  const exports = parts.filter(({ format }) => format.name !== "url-list");
  return exports.length > 0 ? exports : parts;
}

function headOf(bytes: Uint8Array, encoding: string): string {
  let head = "";
  for (const chunk of textChunks(bytes, encoding)) {
    head += chunk;
    if (head.length >= HEAD_LENGTH) break;
  }
  return head;
}

/** The returned function yields to the event loop once per time slice. */
function createPause(): () => Promise<void> {
  let sliceEnd = performance.now() + SLICE_MS;
  return async () => {
    if (performance.now() < sliceEnd) return;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  };
}
