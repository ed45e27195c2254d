import { LRUCache } from "lru-cache";
import { plural } from "../../shared/contracts/plural.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import { clientNetwork } from "../../shared/http/client-address.ts";

const PERIOD_MS = { "a minute": 60_000, "an hour": 3_600_000 };

interface ClientLimitOptions {
  times?: number;
  period?: keyof typeof PERIOD_MS;
  now?: () => number;
}

/** Counts each client's attempts at `action`, and throws a 429 past the limit for any one period. */
export function createClientLimit(
  action: string,
  { times = 30, period = "a minute", now = () => performance.now() }: ClientLimitOptions = {},
): (client: string) => void {
  const periodMs = PERIOD_MS[period];
  const attempts = new LRUCache<string, number[]>({ max: 50_000 });
  return (client) => {
    const network = clientNetwork(client);
    const recent = (attempts.get(network) ?? []).filter((at) => at > now() - periodMs);
    if (recent.length >= times) {
      const wait = Math.ceil((Math.min(...recent) + periodMs - now()) / 1000);
      const detail = `An address may ${action} ${times} times ${period}. Try again in ${plural(wait, "second")}.`;
      throw new Problem(429, "rate_limited", detail, wait);
    }
    attempts.set(network, [...recent, now()]);
  };
}
