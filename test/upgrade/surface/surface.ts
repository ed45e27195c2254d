/** What a program can depend on, as sentences that can be compared between two versions of reweb. */
export interface Surface {
  /** What a program may use, such as a route or a field. None may go. */
  offers: Set<string>;
  /** What a program must cope with, such as a required input, and the offer that it comes with. Old offers gain none. */
  demands: Map<string, string>;
}

export function emptySurface(): Surface {
  return { offers: new Set(), demands: new Map() };
}

/** Each way in which `current` would break a program written against `released`. */
export function breakingChanges(released: Surface, current: Surface): string[] {
  const gone = [...released.offers].filter((offer) => !current.offers.has(offer));
  const demanded = [...current.demands].filter(
    ([demand, offer]) => released.offers.has(offer) && !released.demands.has(demand),
  );
  return [...gone.map((offer) => `gone: ${offer}`), ...demanded.map(([demand]) => `new: ${demand}`)];
}
