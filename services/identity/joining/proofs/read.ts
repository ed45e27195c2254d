import { HOW_TO_ASK } from "../../../../shared/contracts/contact.ts";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { FetchError, type Fetched, type Fetcher } from "../../../../shared/outbound/fetcher.ts";
import { parseInTurn } from "../../../../shared/outbound/page-turns.ts";
import { excerpt, type Failure, type Finding, failure, type Proof } from "./finding.ts";
import { isAllowedRedirect, siteUrlOf } from "./redirects.ts";

type ProofRequest = {
  url: string;
  mediaTypes: string[];
  signal: AbortSignal;
  /** Judges the response. `proof` is what to return if it holds the token. */
  check(fetched: Fetched, proof: Proof): Finding;
};

/** Fetches a proof, which counts only in a 200 answer of a wanted type, from the site's own address. */
export async function readProof(fetcher: Fetcher, { url, mediaTypes, signal, check }: ProofRequest): Promise<Finding> {
  const isWanted = (contentType: string | undefined) => mediaTypes.includes(mediaType(contentType));
  let fetched: Fetched;
  try {
    fetched = await fetcher.get(url, {
      signal,
      wantsBody: isWanted,
      mayRedirect: (from, to) => isAllowedRedirect(url, from, to),
    });
  } catch (error) {
    if (error instanceof FetchError) return unreachable(url, error);
    throw error;
  }
  if (fetched.location !== undefined) return redirected(url, fetched.url, fetched.location);
  if (fetched.status !== 200) {
    const found = `${fetched.url} answered with HTTP status ${fetched.status}, not 200.`;
    return failure("site_unreachable", found, statusAdvice(fetched.status));
  }
  if (!isWanted(fetched.contentType)) {
    const type = excerpt(mediaType(fetched.contentType)) || "no Content-Type";
    const found = `${fetched.url} answered with ${type}, not ${mediaTypes[0]}.`;
    return failure("tag_missing", found, `Serve an HTML page there, with the Content-Type ${mediaTypes[0]}.`);
  }
  const proof: Proof = { proved: true, source: fetched.url, overHttps: fetched.url.startsWith("https:") };
  return parseInTurn(fetched, () => check(fetched, proof));
}

export function explainTruncation(fetched: Fetched): string {
  return fetched.body.length >= LIMITS.fetchBytes
    ? `Only its first ${LIMITS.fetchBytes / 2 ** 20} MiB were read, which is the size limit.`
    : `Only its first ${fetched.body.length} bytes were read before it timed out or broke off.`;
}

function mediaType(contentType = ""): string {
  return contentType.replace(/;.*/s, "").trim().toLowerCase();
}

function unreachable(url: string, { reason, message }: FetchError): Failure {
  const found = `Fetching ${url} failed: ${message}.`;
  if (reason === "refused") {
    return failure(
      "address_refused",
      found,
      `Register a site that this server may reach, or ask its operator. ${HOW_TO_ASK}`,
    );
  }
  const plainHttp = url.startsWith("https:")
    ? ` If the site has no https, register ${url.replace("https", "http")}.`
    : "";
  const advice = {
    dns: "Check the address's spelling and its DNS records; new ones can take a while to spread.",
    tls: `Correct the server's TLS set-up, then try again.${plainHttp}`,
    connection: `Check that the site is up and open to the public, then try again.${plainHttp}`,
    timeout: "Check that the site is up and that no firewall holds the request back, then try again.",
    redirects: "Correct the site's redirects, so that they end at a page.",
  };
  return failure("site_unreachable", found, advice[reason]);
}

function redirected(asked: string, from: string, location: string): Failure {
  const found = `${from} redirects to ${excerpt(location, 200)}.`;
  const rule = "A redirect may change only www., a final slash, index.html, or http to https.";
  const other = siteUrlOf(location);
  const advice =
    other === undefined || other === asked
      ? `Serve the page at ${asked} without that redirect.`
      : `If that is your site, register ${other} instead.`;
  return failure("redirected_elsewhere", found, `${rule} ${advice}`);
}

function statusAdvice(status: number): string {
  if (status === 404 || status === 410) return "Check the address, and that the page is published.";
  if ([202, 401, 403, 406, 429, 503].includes(status)) {
    return "A login, a firewall or a bot check may be in the way: let through the User-Agent that holds “reweb”.";
  }
  return "Make the page answer 200 to a visitor who is not signed in, then try again.";
}
