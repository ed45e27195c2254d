import { LIMITS } from "../../../../shared/contracts/limits.ts";

const MAX_HOST_LENGTH = 253;

/** The address as a base of relative links, unless it is too long for a link: each of them parses it again. */
export function baseAddress(address: string | undefined): string | undefined {
  const url = address && address.length <= LIMITS.linkBytes ? URL.parse(address) : null;
  return url && url.href.length <= LIMITS.linkBytes && url.hostname.length <= MAX_HOST_LENGTH ? url.href : undefined;
}
