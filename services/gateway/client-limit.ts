import { LRUCache } from "lru-cache";
import { Problem } from "../../shared/contracts/problem.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";

const PER_MINUTE = 30;
const MINUTE_MS = 60_000;

/** Counts each client's attempts at `action`, and throws a 429 past the limit for any 60 seconds. */
export function createClientLimit(action: string, now = () => performance.now()): (client: string) => void {
  const attempts = new LRUCache<string, number[]>({ max: 50_000 });
  return (client) => {
    const network = clientNetwork(client);
    const recent = (attempts.get(network) ?? []).filter((at) => at > now() - MINUTE_MS);
    if (recent.length >= PER_MINUTE) {
      const wait = Math.ceil((Math.min(...recent) + MINUTE_MS - now()) / 1000);
      const detail = `An address may ${action} ${PER_MINUTE} times a minute. Try again in ${wait} seconds.`;
      throw new Problem(429, "rate_limited", detail, wait);
    }
    attempts.set(network, [...recent, now()]);
  };
}
