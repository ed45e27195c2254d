import { busy } from "../../contracts/problem.ts";

/** Takes one of a party's places, or throws a 503. The result gives the place back, and is safe to call again. */
type Cap = (party: string) => () => void;

/** Limits how many long-lasting requests are open at once. Unlike a share, it lets nobody wait. */
export function createCap({ total, perParty }: { total: number; perParty: number }, refusal: string): Cap {
  const places = new Set<{ party: string }>();
  return (party) => {
    const held = [...places].filter((place) => place.party === party).length;
    if (places.size >= total || held >= perParty) throw busy(refusal);
    const place = { party };
    places.add(place);
    return () => void places.delete(place);
  };
}
