/** The start of an address with an IPv6 host, the one place where an IRI may have brackets. */
const IPV6_ORIGIN = /^[a-z]+:\/\/\[[\da-f:.]+\]/i;

/** What RFC 3987 allows nowhere in a path, and a `%` that starts no escape. */
const FORBIDDEN = /%(?![\da-f]{2})|[ "<>[\\\]^`{|}\p{Cc}\p{Co}\p{NChar}\p{Bidi_C}\ufff0-\ufffd\u{e0000}-\u{e0fff}]/giu;

/** Percent-encodes what browsers allow in an address and an IRI does not. Atom's ids and links must be IRIs. */
export function toIri(address: string): string {
  const origin = IPV6_ORIGIN.exec(address)?.[0] ?? "";
  const [resource, ...fragment] = address.slice(origin.length).replace(FORBIDDEN, encodeURIComponent).split("#");
  return origin + resource + (fragment.length > 0 ? `#${fragment.join("%23")}` : "");
}
