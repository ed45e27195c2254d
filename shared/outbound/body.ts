import { Buffer } from "node:buffer";
import type { Transform } from "node:stream";
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { LIMITS } from "../contracts/limits.ts";

type Body = { body: Uint8Array; truncated: boolean };

const MOST_ENCODINGS = 3;

/** Reads up to the size limit. A stream that fails gives what came before, or throws if nothing did. */
export async function readLimited(stream: AsyncIterable<Uint8Array>): Promise<Body> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  let failed = false;
  try {
    for await (const chunk of stream) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LIMITS.fetchBytes) break;
    }
  } catch (error) {
    if (size === 0) throw error;
    failed = true;
  }
  const body = Buffer.concat(chunks, Math.min(size, LIMITS.fetchBytes));
  return { body, truncated: failed || size > LIMITS.fetchBytes };
}

/** Servers mislabel their answers, so bytes that do not unpack are left as they came. */
export async function unpack(packed: Body, contentEncoding = ""): Promise<Body> {
  let result = packed;
  for (const encoding of contentEncoding.toLowerCase().split(",").reverse().slice(0, MOST_ENCODINGS)) {
    const decoder = decoderFor(encoding.trim(), result.body);
    if (decoder === undefined) continue;
    const unpacked = await readLimited(decoder.end(result.body)).catch(() => result);
    result = { body: unpacked.body, truncated: result.truncated || unpacked.truncated };
  }
  return result;
}

function decoderFor(encoding: string, bytes: Uint8Array): Transform | undefined {
  const cutShortIsFine = { finishFlush: constants.Z_SYNC_FLUSH };
  if (encoding === "gzip" || encoding === "x-gzip") return createGunzip(cutShortIsFine);
  if (encoding === "br") return createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH });
  if (encoding !== "deflate") return undefined;
  const hasZlibHeader = ((bytes[0] ?? 0) & 0x0f) === 8;
  return hasZlibHeader ? createInflate(cutShortIsFine) : createInflateRaw(cutShortIsFine);
}
