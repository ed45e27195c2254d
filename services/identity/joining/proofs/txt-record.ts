import { FetchError, type Fetcher } from "../../../../shared/outbound/fetcher.ts";
import { literalAddress } from "../../../../shared/outbound/guard.ts";
import { excerpt, type Finding, failure, PROOF_NAME } from "./finding.ts";

/** The DNS name of the TXT record, or undefined for a host that cannot have one. */
export function txtName(hostname: string): string | undefined {
  return hostname === "localhost" || literalAddress(hostname) !== undefined ? undefined : `_reweb.${hostname}`;
}

export function txtRecord(token: string): string {
  return `${PROOF_NAME}=${token}`;
}

export async function checkTxt(fetcher: Fetcher, name: string, token: string): Promise<Finding> {
  let records: string[];
  try {
    records = await fetcher.txt(name);
  } catch (error) {
    if (error instanceof FetchError) return failure("site_unreachable", `No TXT record was read: ${error.message}.`);
    throw error;
  }
  // Some DNS control panels store the quotes that were typed around a record.
  if (records.some((record) => record.trim().replace(/^"(.*)"$/, "$1") === txtRecord(token))) {
    return { proved: true, source: `the TXT record at ${name}`, overHttps: false };
  }
  if (records.length === 0) return failure("tag_missing", `DNS has no TXT record at ${name}.`);
  const shown = records.slice(0, 2).map((record) => `"${excerpt(record)}"`);
  return failure("tag_mismatch", `No TXT record at ${name} matches; it has ${shown.join(", ")}.`);
}
