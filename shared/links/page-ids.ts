import { pageId, sha256 } from "../contracts/digest.ts";
import { Problem } from "../contracts/problem.ts";
import { cleanLink } from "./link.ts";
import { pageKey } from "./page-key.ts";
import type { KeyVersion } from "./versions.ts";

/** The version that stored rewebs may still have, until they are moved. */
const FORMER_VERSION: KeyVersion = 1;

/** The id of a link that was stored under any version. One that today's rules would refuse still gets an id. */
export function storedPageId(link: string): string {
  try {
    return pageId(cleanLink(link));
  } catch (error) {
    if (error instanceof Problem) return pageId(link);
    throw error;
  }
}

/** The id that the former rules give this address, if it differs from `currentId`. */
export function formerPageId(address: string, currentId: string): string | null {
  try {
    const id = sha256(pageKey(cleanLink(address, FORMER_VERSION), FORMER_VERSION));
    return id === currentId ? null : id;
  } catch (error) {
    if (error instanceof Problem) return null;
    throw error;
  }
}

/**
 * The ids under which a projection has an address's rewebs: that of the page of which it is an alias, its own, and its
 * former one, since rewebs move in batches. The former id may be another page's by now, so `linksOf` must give some of
 * the links that are stored under it.
 */
export async function pageIdsInUse(
  address: string,
  linksOf: (id: string) => Promise<string[]>,
  aliasTarget: (id: string) => Promise<string | undefined>,
): Promise<string[]> {
  const current = pageId(cleanLink(address));
  const target = await aliasTarget(current);
  const ids = target === undefined ? [current] : [target, current];

  const former = formerPageId(address, current);
  if (former === null || ids.includes(former)) return ids;
  return (await linksOf(former)).some((link) => storedPageId(link) === current) ? [...ids, former] : ids;
}
