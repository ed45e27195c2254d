import { Problem } from "../../shared/contracts/problem.ts";
import { parseTypedUrl } from "../../shared/links/parse-url.ts";

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])(?:[:/]|$)/i;

/** A server's address as typed, without its final slash. It is https by default, except on this computer. */
export function parseServer(input: string): string {
  const typed = input.trim();
  const url = parseTypedUrl(LOOPBACK.test(typed) ? `http://${typed}` : typed);
  if (url) return url.origin + url.pathname.replace(/\/+$/, "");
  throw new Problem(422, "server_invalid", "Give your reweb server's address, such as https://reweb.example.");
}
