import { Buffer } from "node:buffer";
import type { Transform } from "node:stream";
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { LIMITS } from "../contracts/limits.ts";

type Body = { body: Uint8Array; truncated: boolean };

const MAX_ENCODINGS = 3;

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

/** Servers mislabel their encodings, so bytes that do not decompress are returned unchanged. */
export async function decompress(compressed: Body, contentEncoding = ""): Promise<Body> {
  let result = compressed;
  for (const encoding of contentEncoding.toLowerCase().split(",").reverse().slice(0, MAX_ENCODINGS)) {
    const decoder = decoderFor(encoding.trim(), result.body);
    if (decoder === undefined) continue;
    const decompressed = await readLimited(decoder.end(result.body)).catch(() => result);
    result = { body: decompressed.body, truncated: result.truncated || decompressed.truncated };
  }
  return result;
}

function decoderFor(encoding: string, bytes: Uint8Array): Transform | undefined {
  const allowTruncated = { finishFlush: constants.Z_SYNC_FLUSH };
  if (encoding === "gzip" || encoding === "x-gzip") return createGunzip(allowTruncated);
  if (encoding === "br") return createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH });
  if (encoding !== "deflate") return undefined;
  const hasZlibHeader = ((bytes[0] ?? 0) & 0x0f) === 8;
  return hasZlibHeader ? createInflate(allowTruncated) : createInflateRaw(allowTruncated);
}
