/** Sizes of text count code points. */
export const LIMITS = {
  linkBytes: 8192,
  title: 1000,
  note: 5000,
  tags: 30,
  tag: 64,
  bodyBytes: 64 * 1024,
  importBytes: 64 * 1024 * 1024,
  importEntries: 100_000,
  mergedSites: 100,
  follows: 1000,
  sitesPerLookup: 100,
  opmlBytes: 2 * 1024 * 1024,
  fetchBytes: 2 * 1024 * 1024,
  fetchMs: 10_000,
  fetchRedirects: 5,
} as const;
