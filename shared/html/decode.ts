import { isAscii } from "node:buffer";
import { getBOMEncoding, TextDecoder } from "@exodus/bytes/encoding.js";
import { getEncoding } from "encoding-sniffer";
import { chardet } from "jschardet";

/** jschardet's name for each encoding that may be guessed, and the web's. A longer list makes more wrong guesses. */
const CANDIDATES = new Map([
  ["utf-8", "utf-8"],
  ["utf-16-le", "utf-16le"],
  ["utf-16-be", "utf-16be"],
  ["cp1252", "windows-1252"],
  ["cp1251", "windows-1251"],
  ["mac-roman", "macintosh"],
  ["cp932", "shift_jis"],
  ["gb18030", "gb18030"],
  ["cp949", "euc-kr"],
]);

const DETECT_OPTIONS = {
  ignoreThreshold: true,
  includeEncodings: [...CANDIDATES.keys()],
  compatNames: false,
  maxBytes: 16 * 1024,
  emptyInputEncoding: "cp1252",
};
const SAMPLE_BYTES = 64 * 1024;
const PAGE_PRESCAN_BYTES = 256 * 1024;

export function decodeHtml(bytes: Uint8Array, contentType: string | undefined): string {
  const encoding = declaredEncoding(bytes, PAGE_PRESCAN_BYTES, contentType) ?? guessEncoding(bytes);
  return new TextDecoder(encoding).decode(bytes);
}

/** In a file, the bytes outrank a declaration, which editors leave unchanged when they save in another encoding. */
export function fileEncoding(bytes: Uint8Array, contentType?: string): string {
  const guessed = guessEncoding(bytes);
  if (guessed.startsWith("utf") && !isAscii(bytes)) return guessed;
  const declared = declaredEncoding(bytes, 2048, contentType);
  return declared && declared !== "utf-8" ? declared : guessed;
}

export function decodeFile(bytes: Uint8Array, contentType?: string): string {
  return new TextDecoder(fileEncoding(bytes, contentType)).decode(bytes);
}

/** The encoding named by a byte order mark, the Content-Type's charset, a meta tag or an XML declaration. */
function declaredEncoding(bytes: Uint8Array, maxBytes: number, contentType = ""): string | undefined {
  const transportLayerEncodingLabel = contentType.match(/\bcharset\s*=\s*["']?([^\s"';,]+)/i)?.[1];
  // "replacement" is the web's name for an encoding that cannot be decoded, so it also serves for "none".
  const encoding = getEncoding(bytes, { transportLayerEncodingLabel, maxBytes, defaultEncoding: "replacement" });
  return encoding === "replacement" ? undefined : encoding.toLowerCase();
}

/** The likeliest encoding, going by the bytes alone. */
function guessEncoding(bytes: Uint8Array): string {
  const marked = getBOMEncoding(bytes);
  if (marked) return marked;
  const mayBeUtf16 = bytes.subarray(0, 1024).includes(0);
  const sample = mayBeUtf16 ? bytes : fromFirstNonAscii(bytes);
  if (!mayBeUtf16 && isMostlyUtf8(sample)) return "utf-8";
  const guesses = chardet.detectAll(mayBeUtf16 ? sample : nonAsciiWords(sample), DETECT_OPTIONS);
  // windows-1252 is by far the commonest of the older encodings, so it wins a near tie.
  const closest = guesses.filter(({ confidence }) => confidence >= 0.95 * (guesses[0]?.confidence ?? 0));
  const best = closest.find(({ encoding }) => encoding === "cp1252") ?? guesses[0];
  return CANDIDATES.get(best?.encoding ?? "") ?? "utf-8";
}

function fromFirstNonAscii(bytes: Uint8Array): Uint8Array {
  let start = 0;
  while (start < bytes.length && isAscii(bytes.subarray(start, start + 4096))) start += 4096;
  return bytes.subarray(start, start + SAMPLE_BYTES);
}

/**
 * Links and English titles would outweigh the few words that show the encoding. Curly quotes and dashes in
 * windows-1252 (0x91 to 0x97) do not count, because jschardet takes them for Mac Roman's letters.
 */
function nonAsciiWords(sample: Uint8Array): Uint8Array {
  const words = Buffer.from(sample)
    .toString("latin1")
    .split(/[^@-\xFF]+/);
  return Buffer.from(words.filter((word) => /[\x80-\x90\x98-\xFF]/.test(word)).join(" "), "latin1");
}

/** jschardet rules out UTF-8 for one broken character, but some services cut long titles in the middle of one. */
function isMostlyUtf8(sample: Uint8Array): boolean {
  const nonAscii = new TextDecoder().decode(sample).match(/\P{ASCII}/gu) ?? [];
  return nonAscii.filter((character) => character === "\uFFFD").length <= nonAscii.length / 2;
}
