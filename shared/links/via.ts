import { cleanLink } from "./link.ts";
import { holdsSecret } from "./looks-private.ts";

/** The address at which a page was found, cleaned. It is null if it holds a secret, as a newsletter's link may. */
export function cleanViaUrl(address: string): string | null {
  const link = cleanLink(address);
  return holdsSecret(new URL(link)) ? null : link;
}

/** A reweb's `via_url`, unless it is only another spelling of its `via`. */
export function fullerViaUrl({ via, via_url }: { via?: string | null; via_url?: string | null }): string | undefined {
  return via_url && via_url !== via && via_url !== `${via}/` ? via_url : undefined;
}
