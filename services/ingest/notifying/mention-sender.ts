import type { Sql } from "../../../shared/database/connect.ts";
import type { Spend } from "../../../shared/database/quotas.ts";
import { registrableDomain } from "../../../shared/links/domain.ts";
import type { Fetcher } from "../../../shared/outbound/fetcher.ts";
import { parseInTurn } from "../../../shared/outbound/page-turns.ts";
import { succeeded } from "./delivery.ts";
import { discoverEndpoint, isHtml } from "./discovery.ts";

/** The two steps of a Webmention. Each throws a DeliveryFailure if it does not succeed. */
export interface Sender {
  discover(target: string): Promise<string | null>;
  post(endpoint: string, source: string, target: string): Promise<void>;
}

export interface SenderParts {
  sql: Sql;
  fetcher: Fetcher;
  spend: Spend;
}

/**
 * Sends on behalf of one site. Its quota is by the domain that each request really goes to, so neither many pages that
 * name one endpoint nor many endpoints that redirect to one get round it.
 */
export function senderFor({ sql, fetcher, spend }: SenderParts, siteId: string, signal: AbortSignal): Sender {
  async function beforeRequest(url: string): Promise<void> {
    await spend(sql, "mentionsToDomain", `${siteId} ${registrableDomain(url)}`);
    await spend(sql, "mentions", siteId);
  }

  return {
    async discover(target) {
      const page = await succeeded(fetcher.get(target, { wantsBody: isHtml, beforeRequest, signal }));
      return parseInTurn(page, () => discoverEndpoint(page));
    },
    async post(endpoint, source, target) {
      await succeeded(fetcher.post(endpoint, new URLSearchParams({ source, target }), { beforeRequest, signal }));
    },
  };
}
