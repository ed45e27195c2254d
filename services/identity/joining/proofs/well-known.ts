import { decodeFile } from "../../../../shared/html/decode.ts";
import type { Fetched, Fetcher } from "../../../../shared/outbound/fetcher.ts";
import { type Failure, type Finding, failure, type Proof } from "./finding.ts";
import { explainTruncation, readProof } from "./read.ts";

export const WELL_KNOWN_PATH = "/.well-known/reweb.txt";

export function checkFile(fetcher: Fetcher, siteUrl: string, token: string, signal: AbortSignal): Promise<Finding> {
  const url = siteUrl + WELL_KNOWN_PATH;
  const check = (file: Fetched, proof: Proof) => checkLines(file, token) ?? proof;
  return readProof(fetcher, { url, mediaTypes: ["text/plain"], signal, check });
}

function checkLines(file: Fetched, token: string): Failure | undefined {
  const text = decodeFile(file.body);
  if (text.split(/[\r\n]/).some((line) => line.trim() === token)) return undefined;
  if (text.includes(token)) {
    return failure("tag_mismatch", `${file.url} has more than the token on its line, such as the whole tag.`);
  }
  const cutShort = file.truncated ? ` ${explainTruncation(file)}` : "";
  return failure("tag_missing", `${file.url} has no line with the token.${cutShort}`);
}
