import { TextDecoder } from "@exodus/bytes/encoding.js";
import { encodingUnknown } from "./refusals.ts";

/** Small enough that the costliest text, such as rows of one comma, does not hold up other requests. */
const CHUNK_BYTES = 4 * 1024;

/** The standard name for an encoding's label, such as windows-1252 for latin1. */
export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw encodingUnknown();
  }
}

/** The text in small pieces, without a byte order mark and with LF for every line end. */
export function* textChunks(bytes: Uint8Array, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding);
  let trailingCr = "";
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const stream = start + CHUNK_BYTES < bytes.length;
    const text = trailingCr + decoder.decode(bytes.subarray(start, start + CHUNK_BYTES), { stream });
    // A CR at the end may be half of a CRLF, so it waits for the next chunk.
    trailingCr = (stream && text.slice(-2).match(/\r+$/)?.[0]) || "";
    yield text.slice(0, text.length - trailingCr.length).replace(/\r\r\n|\r\n?/g, "\n");
  }
}
