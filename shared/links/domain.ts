import { getDomain } from "tldts";
import { Problem } from "../contracts/problem.ts";
import { cleanLink } from "./link.ts";
import { bareHostname, withoutFinalDot } from "./parse-url.ts";

/** The domain by the Public Suffix List, private section included. A host without one (an IP address) is returned. */
export function registrableDomain(url: string): string {
  const host = withoutFinalDot(new URL(url).hostname);
  if (host.startsWith("[")) return host;
  return getDomain(host, { allowPrivateDomains: true, extractHostname: false }) ?? host;
}

/** The host name without `www.`, a final dot or a port. */
export function bareHost(url: string): string {
  return bareHostname(new URL(url).hostname);
}

/** The bare host that a person means by a host name or by any link to it. */
export function parseHost(input: string): string {
  try {
    return bareHost(cleanLink(input));
  } catch {
    throw new Problem(422, "host_invalid", "That is not a host name. Give one like example.com.");
  }
}
