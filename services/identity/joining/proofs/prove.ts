import { HOW_TO_ASK } from "../../../../shared/contracts/contact.ts";
import { type Attempt, Problem } from "../../../../shared/contracts/problem.ts";
import { siteName } from "../../../../shared/links/site.ts";
import type { Fetcher } from "../../../../shared/outbound/fetcher.ts";
import type { Failure, Finding, Proof } from "./finding.ts";
import { checkTag } from "./tag.ts";
import { checkTxt, txtName, txtRecord } from "./txt-record.ts";
import { checkFile, WELL_KNOWN_PATH } from "./well-known.ts";

export interface ProofRules {
  /** For a site that was verified over https before. */
  httpsOnly: boolean;
  /** Whether the token counts in the page's description. It never does for a site with a path. */
  acceptsDescription?: boolean;
}

export interface Proven {
  /** Upgraded to https if the proof was read over https. */
  siteUrl: string;
  /** Whether the description was the only proof. */
  byDescription: boolean;
}

/** Looks for the token in the page, the well-known file and DNS at once. `siteUrl` comes from `parseSiteUrl`. */
export async function proveOwnership(
  fetcher: Fetcher,
  siteUrl: string,
  token: string,
  { httpsOnly, ...rules }: ProofRules,
): Promise<Proven> {
  const { hostname, pathname } = new URL(siteUrl);
  if (!fetcher.allowsSite(siteUrl)) {
    const detail = `${hostname} is an IP address that this server does not take as a site, so nothing was fetched.`;
    throw new Problem(422, "address_refused", `${detail} Use the site's domain name.`);
  }
  const httpsUrl = `https://${siteName(siteUrl)}`;
  const provenUrl = (proof: Proof) => (proof.overHttps ? httpsUrl : siteUrl);
  const ownsHost = pathname === "/";
  const acceptsDescription = ownsHost && rules.acceptsDescription === true;
  const dnsName = ownsHost ? txtName(hostname) : undefined;

  const finished = new AbortController();
  const checks = [checkTag(fetcher, siteUrl, { token, acceptsDescription }, finished.signal)];
  if (ownsHost) checks.push(checkFile(fetcher, siteUrl, token, finished.signal));
  if (dnsName !== undefined) checks.push(checkTxt(fetcher, dnsName, token));
  const isAccepted = (proof: Proof) => !httpsOnly || provenUrl(proof) === httpsUrl;
  const isStrong = (proof: Proof) => isAccepted(proof) && !proof.byDescription;
  const proof = await firstProof(checks, isStrong).finally(() => finished.abort());
  if (proof !== undefined) return { siteUrl: provenUrl(proof), byDescription: false };

  // The description counts last, because a site that has any other proof is safer from then on.
  const findings = await Promise.all(checks);
  const described = findings.filter((finding) => finding.proved).find(isAccepted);
  if (described) return { siteUrl: provenUrl(described), byDescription: true };

  const useHttps = `This site was verified over https before, so plain http does not count: register ${httpsUrl}, or ask the operator to vouch for it. ${HOW_TO_ASK}`;
  const overHttp = findings.find((finding) => finding.proved);
  if (overHttp) throw new Problem(422, "address_refused", `The token was found in ${overHttp.source}. ${useHttps}`);

  const failures = findings.filter((finding) => !finding.proved);
  const [page, ...others] = failures;
  const sentences = [
    page?.found,
    page?.advice,
    httpsOnly && siteUrl !== httpsUrl && useHttps,
    ownsHost ? suggestOtherProofs(token, dnsName) : "A site with a path can be proved only by the tag.",
    acceptsDescription && "On a hosted blog, put the token in the blog's tagline or description.",
    ...others.map((other) => other.found),
  ];
  const tried = toAttempts(failures, httpsOnly && siteUrl !== httpsUrl ? useHttps : "");
  throw new Problem(422, page?.code ?? "tag_missing", sentences.filter(Boolean).join(" ")).withTried(tried);
}

/** In the order in which they are checked. */
const PLACES = ["The home page", "The text file", "The DNS record"];

/** Only the page's failure comes with advice, since most people never meant to use the other two. */
function toAttempts(failures: Failure[], furtherAdvice: string): Attempt[] {
  return failures.map(({ found, advice }, index) => ({
    place: PLACES[index] ?? "",
    found,
    advice: index === 0 ? `${advice} ${furtherAdvice}`.trim() : "",
  }));
}

/** The first accepted proof, or undefined once every check has ended without one. */
function firstProof(checks: Promise<Finding>[], isAccepted: (proof: Proof) => boolean): Promise<Proof | undefined> {
  return new Promise((resolve, reject) => {
    const judged = checks.map(async (check) => {
      const finding = await check;
      if (finding.proved && isAccepted(finding)) resolve(finding);
    });
    Promise.all(judged).then(() => resolve(undefined), reject);
  });
}

function suggestOtherProofs(token: string, dnsName: string | undefined): string {
  const dns = dnsName === undefined ? "" : `, or add the TXT record ${txtRecord(token)} at ${dnsName}`;
  return `Or put the token alone on a line of ${WELL_KNOWN_PATH}${dns}.`;
}
