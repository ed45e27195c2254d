import type { PageParts } from "./key-parts.ts";
import { version1 } from "./version-1/rules.ts";
import { version2 } from "./version-2/rules.ts";

interface LinkRules {
  /** One step towards the link to publish. Undefined once there is nothing left to remove. */
  cleanOnce(url: URL): URL | undefined;
  /** The part of a fragment that chooses the page. Empty if the fragment only points into the page. */
  routeIn(fragment: string, url: URL): string;
  /** Gives the address forms of one page the same parts. */
  withSiteRules(page: PageParts): PageParts;
}

/** A released version never changes: installed extensions and stored rewebs have page ids made by it. */
export const RULES = { 1: version1, 2: version2 } satisfies Record<number, LinkRules>;

export type KeyVersion = keyof typeof RULES;

export const KEY_VERSION = 2 satisfies KeyVersion;
