import { lookup } from "node:dns/promises";
import { isIP, isIPv4, type LookupFunction } from "node:net";
import { Pool } from "undici";
import { startLoop } from "../../../shared/service/async/loop.ts";
import type { Log } from "../../../shared/service/log.ts";
import { exchange } from "./exchange.ts";

export interface Replica {
  pool: Pool;
  inFlight: number;
  /** While set, the replica is picked only as a last resort. After this time, a passing /readyz clears it. */
  avoidUntil: number | undefined;
}

interface Replicas {
  /** The least busy replica not yet tried, taking turns among equals. */
  pick(tried: Replica[]): Replica | undefined;
  /** Looks the names up again early, since a replica that failed may have a new address. */
  refreshSoon(): void;
  close(): Promise<void>;
}

export interface Discovery {
  addressesOf(hostname: string): Promise<string[]>;
  /** How often names are looked up again, and how long a connection is used. */
  refreshMs: number;
}

const SYSTEM_DISCOVERY: Discovery = {
  addressesOf: async (hostname) => (await lookup(hostname, { all: true })).map(({ address }) => address),
  refreshMs: 3000,
};

const LOOKUP_REST_MS = 200;
const AVOID_MS = 1000;
const RECHECK_MS = 250;

/**
 * Keeps a connection pool for each replica of a service.
 *
 * Kept-alive connections would never reach a new replica. So where a name has one address per replica, as in Compose,
 * each address gets a pool; and connections are replaced every few seconds, for an address that balances them, as a
 * Kubernetes Service does. Names are resolved in the background, because a lookup per connection to a missing service
 * would fill the few threads that all lookups share.
 */
export function trackReplicas(origins: string[], log: Log, { addressesOf, refreshMs } = SYSTEM_DISCOVERY): Replicas {
  /** By origin, then by address. Until a name is first looked up, it has one replica with no address. */
  const known = new Map(origins.map((origin) => [origin, new Map([["", replicaAt(origin)]])]));
  const all = () => [...known.values()].flatMap((byAddress) => [...byAddress.values()]);
  let replicas = all();
  let turn = 0;

  function replicaAt(origin: string, address?: string): Replica {
    const pool = new Pool(origin, {
      clientTtl: refreshMs,
      connectTimeout: 1500,
      bodyTimeout: 30_000,
      keepAliveMaxTimeout: 30_000,
      maxHeaderSize: 64 * 1024,
      connect: address ? { lookup: fixedLookup(address) } : {},
    });
    return { pool, inFlight: 0, avoidUntil: undefined };
  }

  /** While the resolver itself fails, the known addresses stay in use. */
  async function refresh(origin: string, byAddress: Map<string, Replica>): Promise<void> {
    const found = await addressesOf(new URL(origin).hostname).catch((error): string[] => {
      if (error.code === "ENOTFOUND") return [];
      throw error;
    });
    // Prefer IPv4, so that a replica with both kinds of address counts once.
    const addresses = found.some(isIPv4) ? found.filter(isIPv4) : found;
    for (const [address, { pool }] of byAddress) {
      if (addresses.includes(address)) continue;
      byAddress.delete(address);
      pool.close().catch(() => {});
    }
    for (const address of addresses) if (!byAddress.has(address)) byAddress.set(address, replicaAt(origin, address));
    replicas = all();
  }

  const lookups = [...known]
    .filter(([origin]) => needsLookup(origin))
    .map(([origin, byAddress]) =>
      startLoop({ name: `Looking up ${origin}`, log, everyMs: refreshMs, restMs: LOOKUP_REST_MS }, () =>
        refresh(origin, byAddress),
      ),
    );

  return {
    pick(tried) {
      let best: Replica | undefined;
      if (tried.length === 0) turn++;
      for (let step = 0; step < replicas.length; step++) {
        const replica = replicas[(turn + step) % replicas.length] as Replica;
        if (replica.avoidUntil !== undefined && replica.avoidUntil < performance.now()) void recheck(replica);
        if (!tried.includes(replica) && (!best || load(replica) < load(best))) best = replica;
      }
      return best;
    },
    refreshSoon() {
      for (const loop of lookups) loop.wake();
    },
    async close() {
      await Promise.all(lookups.map((loop) => loop.stop()));
      await Promise.all(replicas.map(({ pool }) => pool.destroy()));
    },
  };
}

export function avoid(replica: Replica): void {
  replica.avoidUntil = performance.now() + AVOID_MS;
}

/** An avoided replica counts as busier than any other. */
function load({ inFlight, avoidUntil }: Replica): number {
  return avoidUntil === undefined ? inFlight : inFlight + 1e6;
}

/** Probes an avoided replica's /readyz, so that no user's request is spent on finding out whether it is back. */
export async function recheck(replica: Replica): Promise<void> {
  replica.avoidUntil = Number.POSITIVE_INFINITY;
  const ready = await exchange(replica.pool, { method: "GET", path: "/readyz", headersTimeout: 3000 }).then(
    ({ response }) => response.status < 500,
    () => false,
  );
  const failedMeanwhile = replica.avoidUntil !== Number.POSITIVE_INFINITY;
  if (!failedMeanwhile) replica.avoidUntil = ready ? undefined : performance.now() + RECHECK_MS;
}

function needsLookup(origin: string): boolean {
  const { hostname } = new URL(origin);
  return hostname !== "localhost" && !hostname.startsWith("[") && !isIP(hostname);
}

/** Connects to one fixed address. The Host header and the certificate check still use the name. */
function fixedLookup(address: string): LookupFunction {
  const family = isIP(address);
  return (_name, { all }, done) => setImmediate(done, null, all ? [{ address, family }] : address, family);
}
