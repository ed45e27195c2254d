import { parseServer } from "./server-address.ts";

/** A secret as it was pasted. If it came in a link, it belongs to that link's server and goes to no other. */
export interface PastedCode {
  code: string;
  server?: string;
}

/** Reads a pairing code or its link. Gives undefined for anything else, such as a key. */
export function parsePairing(input: string): PastedCode | undefined {
  const typed = input.trim();
  return /^pair_/i.test(typed) ? { code: typed } : codeInLink(typed, "/pair", "code");
}

/** Reads an invite's code or its link. Gives undefined for an empty field. */
export function parseInvite(input: string): PastedCode | undefined {
  const typed = input.trim();
  return typed === "" ? undefined : (codeInLink(typed, "/join", "invite") ?? { code: typed });
}

function codeInLink(link: string, path: string, parameter: string): PastedCode | undefined {
  const [address = "", query] = link.replace(/#.*/s, "").split("?");
  const page = address.replace(/\/$/, "");
  const code = new URLSearchParams(query).get(parameter);
  return code && page.endsWith(path) ? { code, server: parseServer(page.slice(0, -path.length)) } : undefined;
}
