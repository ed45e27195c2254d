import { sha256 } from "../../../shared/contracts/digest.ts";
import { siteName } from "../../../shared/links/site.ts";

/** Something that feeds depend on, as a 32-bit hash. A collision only costs a needless render. */
export type Topic = number;

const topicNamed = (name: string): Topic => pageTopic(sha256(name));

/** Every feed depends on this topic. A rebuild or a new renderer changes it. */
export const EVERYTHING = topicNamed("everything");

/** Which sites are banned or deleted. Feeds that can show any site's items depend on it. */
export const WITHDRAWN_SITES = topicNamed("withdrawn sites");

/** Everyone's rewebs, imports aside. */
export const LATEST = topicNamed("latest");

/** The UTC date. Home feeds and their digests depend on it. */
export const TODAY = topicNamed("today");

export const HIDDEN_DOMAINS = topicNamed("hidden domains");

export function tagTopic(tagKey: string): Topic {
  return topicNamed(`tag ${tagKey}`);
}

export function pageTopic(pageId: string): Topic {
  return Number.parseInt(pageId.slice(0, 8), 16) | 0;
}

export function nameDigestOf(siteUrl: string): string {
  return sha256(siteName(siteUrl));
}

/** A site's profile and its rewebs. */
export function siteTopic(nameDigest: string): Topic {
  return topicNamed(`site ${nameDigest}`);
}

/** A site's edits and deletions, which rule out its earlier copies during a rebuild. */
export function retractionTopic(siteId: string): Topic {
  return topicNamed(`retraction ${siteId}`);
}

/** Stamped when retractions may have been missed, which rules out every earlier copy. */
export const UNKNOWN_RETRACTIONS = topicNamed("unknown retractions");

export function hostTopic(host: string): Topic {
  return topicNamed(`host ${host}`);
}

export function trendingTopic(period: string): Topic {
  return topicNamed(`trending ${period}`);
}

/** Which sites a site follows. */
export function followsTopic(siteId: string): Topic {
  return topicNamed(`follows ${siteId}`);
}

export function digestTopic(period: string): Topic {
  return topicNamed(`digest ${period}`);
}
