import { cut, oneLine } from "../../../../shared/contracts/text.ts";

export const PROOF_NAME = "reweb-verification";

type FailureCode =
  "tag_missing" | "tag_mismatch" | "tag_outside_head" | "site_unreachable" | "redirected_elsewhere" | "address_refused";

/** `found` says what was looked at and what was there, and `advice` what to change. Both are whole sentences. */
export type Failure = { proved: false; code: FailureCode; found: string; advice: string };
export type Proof = { proved: true; source: string; overHttps: boolean; byDescription?: boolean };
export type Finding = Proof | Failure;

export function failure(code: FailureCode, found: string, advice = ""): Failure {
  return { proved: false, code, found, advice };
}

export function verificationTag(token: string): string {
  return `<meta name="${PROOF_NAME}" content="${token}">`;
}

/** Shortens untrusted text, and makes it safe to print in a terminal. */
export function excerpt(text: string, limit = 80): string {
  const clean = oneLine(text.slice(0, 10 * limit)).replace(/[\p{Cc}\p{Cf}]/gu, "");
  const start = cut(clean, limit);
  return start === clean ? clean : `${start}…`;
}
