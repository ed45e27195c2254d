import { HOW_TO_ASK } from "../../../../shared/contracts/contact.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { FetchError, type Fetcher } from "../../../../shared/outbound/fetcher.ts";
import { type ProofRules, proveOwnership } from "./prove.ts";
import { siteUrlOf } from "./redirects.ts";

interface Move {
  from: string;
  to: string;
  token: string;
}

/**
 * Checks that whoever runs the old address agrees to a move: it redirects to the new one, or it holds the token too.
 * Without this, a stolen key would be enough to take a site and its readers.
 */
export async function proveOldAddress(fetcher: Fetcher, move: Move, rules: ProofRules): Promise<void> {
  if (await redirectsToNewAddress(fetcher, move)) return;
  try {
    await proveOwnership(fetcher, move.from, move.token, rules);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const [from, to] = [siteName(move.from), siteName(move.to)];
    const sentences = [
      `${to} is proven, but ${from} must agree to the move.`,
      `Put the same token at ${from} too, or make it redirect to ${move.to}.`,
      `If you no longer have it, ask the operator to move your site. ${HOW_TO_ASK}`,
      // Advice about a redirect would tell the member to register the other address, which is no help here.
      error.code === "redirected_elsewhere" ? `${from} now redirects to another address.` : error.message,
    ];
    const tried = error.tried?.map((attempt) => ({ ...attempt, advice: "" }));
    throw new Problem(422, "old_address_unproven", sentences.join(" ")).withTried(tried);
  }
}

async function redirectsToNewAddress(fetcher: Fetcher, move: Move): Promise<boolean> {
  // Somebody on the network could forge whatever comes after a step down to http.
  const staysSecure = (from: string, to: string) => !from.startsWith("https:") || to.startsWith("https:");
  try {
    const { location } = await fetcher.get(move.from, {
      wantsBody: () => false,
      mayRedirect: (from, to) => !isNewAddress(to, move) && staysSecure(from, to),
    });
    return location !== undefined && isNewAddress(location, move);
  } catch (error) {
    if (error instanceof FetchError) return false;
    throw error;
  }
}

/** As in any proof, `www.` may differ. But the old address's redirect to itself, such as to https, says nothing. */
export function isNewAddress(address: string, { from, to }: Pick<Move, "from" | "to">): boolean {
  const target = siteUrlOf(address);
  if (target === undefined || siteName(target) === siteName(from)) return false;
  const [reached, wanted] = [siteName(target), siteName(to)];
  return reached === wanted || reached === `www.${wanted}` || `www.${reached}` === wanted;
}
