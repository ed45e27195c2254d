import { Problem } from "../../../shared/contracts/problem.ts";

/**
 * Refuses a post unless its headers show that a page of this website sent it. Scripts cannot forge those
 * headers. SameSite cookies alone would let another site sign a visitor in, and trust a sibling subdomain or port.
 */
export function refuseCrossSite(request: Request, publicUrl: string): void {
  if (isSameOrigin(request.headers, new URL(publicUrl))) return;
  const detail = "This form was not sent from a page of this reweb, so nothing changed. Open it here and try again.";
  throw new Problem(403, "cross_site", detail);
}

function isSameOrigin(headers: Headers, publicUrl: URL): boolean {
  const site = headers.get("sec-fetch-site");
  if (site !== null) return site === "same-origin" || site === "none";
  // Browsers send Sec-Fetch-Site only over https and to loopback.
  const source = headers.get("origin") ?? headers.get("referer") ?? "";
  if (!URL.canParse(source)) return false;
  const { origin, host, protocol } = new URL(source);
  return origin === publicUrl.origin || (protocol === publicUrl.protocol && host === headers.get("host"));
}
