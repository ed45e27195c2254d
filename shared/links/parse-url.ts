const HTTP_SCHEME = /^https?:/i;
const AUTHORITY = /^https?:[\s/\\]*([^/\\?#]*)/i;
// Far above any real host. Punycode takes quadratic time, so the bound comes before the URL parser.
const MAX_AUTHORITY = 1024;
const TYPED_HOST = /^(?:\/\/)?(\[[\da-f:.]+\]|[^\s/\\?#:@]+)(?::\d+)?(?:[/?#]|$)/i;
const HOST_NAME = /^(?:\[.+\]|[\w-]+(?:\.[\w-]+)*\.?)$/;
const IPV4 = /^\d+\.\d+\.\d+\.\d+$/;

/** An absolute http or https address with a host that could exist. */
export function parseHttpUrl(text: string): URL | undefined {
  const authority = AUTHORITY.exec(text)?.[1];
  if (authority === undefined || authority.length > MAX_AUTHORITY) return undefined;
  try {
    const url = new URL(text);
    const schemeTypedTwice = url.hostname === "http" || url.hostname === "https";
    return HOST_NAME.test(url.hostname) && !schemeTypedTwice ? url : undefined;
  } catch {
    return undefined;
  }
}

/** Like `parseHttpUrl`, but text that starts with a host may omit the scheme, which defaults to https. */
export function parseTypedUrl(text: string): URL | undefined {
  if (HTTP_SCHEME.test(text)) return parseHttpUrl(text);
  const typedHost = TYPED_HOST.exec(text)?.[1];
  if (typedHost === undefined) return undefined;
  const url = parseHttpUrl(`https://${text}`);
  if (!url || !isFullHost(url.hostname)) return undefined;
  // The URL parser reads "42" and "3.14" as IP addresses.
  return IPV4.test(url.hostname) && url.hostname !== typedHost ? undefined : url;
}

/** True for a name with a dot inside it, `localhost`, or an IP address. */
export function isFullHost(hostname: string): boolean {
  const host = withoutFinalDot(hostname);
  return host.includes(".") || host === "localhost" || host.startsWith("[");
}

export function withoutFinalDot(hostname: string): string {
  return hostname.endsWith(".") ? hostname.slice(0, -1) : hostname;
}

/** Without `www.` or a final dot. In `www.com`, `www` is the name itself. */
export function bareHostname(hostname: string): string {
  const host = withoutFinalDot(hostname);
  return host.startsWith("www.") && host.includes(".", 4) ? host.slice(4) : host;
}
