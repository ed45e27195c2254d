import type { DigestPeriod } from "../../../shared/contracts/feed.ts";

export const DAY_MS = 24 * 60 * 60 * 1000;

export const PERIOD_MS: Record<DigestPeriod, number> = { day: DAY_MS, week: 7 * DAY_MS };

/** How many periods a digest feed shows. */
export const DIGESTS_SHOWN = 14;

const A_MONDAY = Date.UTC(1970, 0, 5);

/** The start of the UTC day, or of the week from Monday, that holds a time. Both are in milliseconds since 1970. */
export function periodStart(period: DigestPeriod, time: number): number {
  return A_MONDAY + Math.floor((time - A_MONDAY) / PERIOD_MS[period]) * PERIOD_MS[period];
}
