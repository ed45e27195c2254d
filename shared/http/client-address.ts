import ipaddr from "ipaddr.js";
import type { Settings } from "../service/settings.ts";

type Ranges = Settings["REWEB_TRUSTED_PROXIES"];

function parseAddress(text: string) {
  const bare = text.trim().replace(/^\[(.+)\](:\d+)?$|^([\d.]+):\d+$/, "$1$3");
  return ipaddr.IPv4.isValidFourPartDecimal(bare) || ipaddr.IPv6.isValid(bare) ? ipaddr.process(bare) : undefined;
}

/** Walks X-Forwarded-For back from the peer for as long as each hop is a trusted proxy. */
export function clientAddress(peer: string, forwardedFor: string | undefined, trusted: Ranges): string {
  if (forwardedFor === undefined || trusted.length === 0) return peer;
  let client = parseAddress(peer);
  for (const hop of forwardedFor.split(",").reverse()) {
    const proxy = client;
    if (!proxy || !trusted.some((range) => proxy.kind() === range[0].kind() && proxy.match(range))) break;
    client = parseAddress(hop);
    if (!client) return proxy.toString();
  }
  return client?.toString() ?? peer;
}

/** The key for rate limits: an IPv4 address, or an IPv6 /64, since one household usually has a whole /64. */
export function clientNetwork(client: string): string {
  const address = parseAddress(client);
  return address instanceof ipaddr.IPv6 ? address.parts.slice(0, 4).join(":") : (address?.toString() ?? client);
}
