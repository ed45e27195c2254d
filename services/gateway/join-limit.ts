import { LRUCache } from "lru-cache";
import { Problem } from "../../shared/contracts/problem.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";

const PER_MINUTE = 30;
const MINUTE_MS = 60_000;

/** Counts a client's tries to register or verify, and throws a 429 for one too many within any minute. */
export function createJoinLimit(now = () => performance.now()): (client: string) => void {
  const tries = new LRUCache<string, number[]>({ maxSize: 50_000, sizeCalculation: () => 1 });
  return (client) => {
    const network = clientNetwork(client);
    const recent = (tries.get(network) ?? []).filter((at) => at > now() - MINUTE_MS);
    if (recent.length >= PER_MINUTE) {
      const wait = Math.ceil((Math.min(...recent) + MINUTE_MS - now()) / 1000);
      const detail = `An address may register or verify ${PER_MINUTE} times a minute. Try again in ${wait} seconds.`;
      throw new Problem(429, "rate_limited", detail, wait);
    }
    tries.set(network, [...recent, now()]);
  };
}
