import { sha256 } from "../../../shared/contracts/digest.ts";
import { siteName } from "../../../shared/links/site.ts";

/** Something that feeds depend on, as a 32-bit hash. Two things that share one cost a needless render, no more. */
export type Topic = number;

function named(name: string): Topic {
  return pageTopic(sha256(name));
}

/** Changes with a rebuild or a new renderer. */
export const EVERYTHING = named("everything");

export function pageTopic(pageId: string): Topic {
  return Number.parseInt(pageId.slice(0, 8), 16) | 0;
}

export function nameDigestOf(siteUrl: string): string {
  return sha256(siteName(siteUrl));
}

/** A site's profile and its rewebs. */
export function siteTopic(nameDigest: string): Topic {
  return named(`site ${nameDigest}`);
}

export function hostTopic(host: string): Topic {
  return named(`host ${host}`);
}

export function trendingTopic(period: string): Topic {
  return named(`trending ${period}`);
}
