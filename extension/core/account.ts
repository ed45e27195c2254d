import type { Profile } from "../../shared/contracts/records.ts";
import { hasStatus, type Send, unreachable } from "./api.ts";
import type { Account, State, Store } from "./state.ts";

/** The addresses that a key's site has now. */
export async function fetchSite(
  send: Send,
  server: string,
  key: string,
): Promise<Pick<Account, "siteUrl" | "feedUrl">> {
  const { body } = await send<Profile>({ server, key }, "GET", "/api/me");
  if (typeof body.site_url !== "string") throw unreachable(server);
  return { siteUrl: body.site_url, feedUrl: body.feed_url };
}

/** Follows a site that has moved, and notices a revoked key. It changes nothing if the server cannot say. */
export async function refreshAccount(store: Store, send: Send, { server, key }: Account): Promise<void> {
  const changes = await fetchSite(send, server, key).catch((error) => (hasStatus(error, 401) ? { revoked: true } : {}));
  await store.update(({ account }) => (account?.key === key ? { account: { ...account, ...changes } } : {}));
}

/** The change of state that signs in or out. Open popups go on working only if the site stays the same. */
export function withAccount({ account: before, outcomes }: State, account: Account | null): Partial<State> {
  const sameSite = before?.server === account?.server && before?.siteUrl === account?.siteUrl;
  return { account, joining: null, outcomes: sameSite ? outcomes : [] };
}
