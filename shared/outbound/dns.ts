import { lookup, Resolver } from "node:dns/promises";
import { errorCode, FetchError } from "./fetch-error.ts";
import { allowsAddress, allowsLookups, type FetchAllow, literalAddress } from "./guard.ts";
import { createSystemLookup } from "./system-lookup.ts";

type Dns = {
  /** The host's IP addresses that the allow list permits. Throws if there are none. */
  addresses(hostname: string): Promise<string[]>;
  txt(name: string): Promise<string[]>;
  cancel(): void;
};

const NO_RECORD = ["ENOTFOUND", "ENODATA"];
const SECOND_FAMILY_WAIT_MS = 1000;

// The thread pool belongs to the process, so all fetchers share one limit on lookups.
const systemLookup = createSystemLookup(async (name) =>
  (await lookup(name, { all: true })).map(({ address }) => address),
);

export function createDns(allow: FetchAllow, dnsServers: string[]): Dns {
  const resolver = new Resolver({ timeout: 2000, tries: 2 });
  if (dnsServers.length > 0) resolver.setServers(dnsServers);

  function checkMayLookUp(name: string): void {
    if (!allowsLookups(allow, dnsServers)) {
      throw new FetchError("refused", `${name} was not looked up, as REWEB_FETCH_ALLOW allows only loopback`);
    }
  }

  async function queryServers(name: string): Promise<string[]> {
    const queries = [resolver.resolve4(name), resolver.resolve6(name)];
    const found: string[] = [];
    const both = Promise.allSettled(queries.map(async (query) => found.push(...(await query))));
    await Promise.any(queries).catch((failure: AggregateError) => {
      throw failure.errors.find((error) => !NO_RECORD.includes(errorCode(error))) ?? failure.errors[0];
    });
    // Some DNS servers never answer for a family that they have no record of.
    await new Promise((resolve) => {
      const timer = setTimeout(resolve, SECOND_FAMILY_WAIT_MS);
      both.then(resolve).finally(() => clearTimeout(timer));
    });
    return found;
  }

  async function allAddresses(hostname: string): Promise<string[]> {
    const literal = literalAddress(hostname);
    if (literal !== undefined) return [literal];
    if (/^localhost\.?$/.test(hostname)) return ["127.0.0.1", "::1"];
    checkMayLookUp(hostname);
    try {
      const fromSystem = dnsServers.length === 0 ? await systemLookup(hostname) : undefined;
      return fromSystem ?? (await queryServers(hostname));
    } catch (error) {
      throw dnsFailure(hostname, error);
    }
  }

  return {
    async addresses(hostname) {
      const all = await allAddresses(hostname);
      if (all.length === 0) throw new FetchError("dns", `DNS has no address for ${hostname}`);
      const allowed = all.filter((address) => allowsAddress(allow, address));
      // The address is not named: that would let anyone map the operator's network.
      if (allowed.length === 0) {
        throw new FetchError("refused", `${hostname} is at an address that REWEB_FETCH_ALLOW does not allow`);
      }
      return allowed.sort((a, b) => Number(a.includes(":")) - Number(b.includes(":")));
    },
    async txt(name) {
      checkMayLookUp(name);
      try {
        return (await resolver.resolveTxt(name)).map((chunks) => chunks.join(""));
      } catch (error) {
        if (NO_RECORD.includes(errorCode(error))) return [];
        throw dnsFailure(name, error);
      }
    },
    cancel: () => resolver.cancel(),
  };
}

function dnsFailure(name: string, cause: unknown): FetchError {
  const code = errorCode(cause);
  if (NO_RECORD.includes(code)) return new FetchError("dns", `DNS has no address for ${name}`, { cause });
  return new FetchError("dns", `the DNS lookup of ${name} failed${code === "" ? "" : ` [${code}]`}`, { cause });
}
