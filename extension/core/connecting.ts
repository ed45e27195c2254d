import type { z } from "zod";
import type { registration, verification } from "../../shared/contracts/identity.ts";
import type { Redemption } from "../../shared/contracts/keys.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import type { Profile } from "../../shared/contracts/records.ts";
import { feedUrl, parseSiteUrl, siteName } from "../../shared/links/site.ts";
import { fetchSite, refreshAccount, withAccount } from "./account.ts";
import { hasCode, hasStatus, type Send, unreachable } from "./api.ts";
import { createMutex } from "./mutex.ts";
import type { Account, Joining, State, Store } from "./state.ts";

const JOININGS_KEPT = 10;
const KEY_ADVICE =
  "Check that you pasted all of it, and the server’s address. A browser that is signed in can also give you a code, in Settings, under Keys.";

/**
 * The ways to get an account. They run one at a time for all set-up pages, and a repeat finds its work done. That
 * matters most for a check, since a 0.1 server answers a second one by revoking the first one's key.
 */
export function createConnecting(store: Store, send: Send) {
  const withLock = createMutex();
  const signIn = (account: Account) => store.update((state) => withAccount(state, account));

  async function useKey(server: string, key: string): Promise<void> {
    if (!/^[!-~]+$/.test(key)) throw new Problem(422, "key_invalid", `That is not a key or a code. ${KEY_ADVICE}`);
    try {
      await signIn({ server, key, ...(await fetchSite(send, server, key)) });
    } catch (error) {
      if (!hasStatus(error, 401)) throw error;
      throw new Problem(401, "key_invalid", `The server does not know this key. ${KEY_ADVICE}`);
    }
  }

  async function useCode(server: string, code: string): Promise<void> {
    const { account: current } = await store.read();
    if (current?.pairingCode === code && !current.revoked) return;

    const { body } = await send<Redemption>({ server }, "POST", "/api/pairings/redeem", { code }).catch((error) => {
      if (!hasStatus(error, 404)) throw error;
      throw new Problem(404, "route_unknown", "This server does not take codes. Check its address, or paste a key.");
    });
    if (typeof body.api_key !== "string") throw unreachable(server);

    // The code is spent, so its key is stored before anything else can fail.
    const siteUrl = body.site_url;
    const account = { server, key: body.api_key, siteUrl, feedUrl: feedUrl(server, siteUrl), pairingCode: code };
    await signIn(account);
    await refreshAccount(store, send, account);
  }

  async function register(server: string, typedSite: string, typedInvite?: string): Promise<void> {
    const site_url = parseSiteUrl(typedSite);
    const isSameSite = (other: Joining) => other.server === server && other.siteUrl === site_url;
    const earlier = joiningsOf(await store.read()).find(isSameSite);
    const invite = typedInvite ?? earlier?.invite;

    const { body } = await send<z.output<typeof registration>>({ server }, "POST", "/api/register", {
      site_url,
      invite,
    });
    if (typeof body.claim !== "string") throw unreachable(server);

    // The earlier tag may be published already.
    const keepsTag = earlier && !hasExpired(earlier);
    const { tag, token, claim, expiresAt } = keepsTag ? earlier : { ...body, expiresAt: body.expires_at };
    const joining: Joining = {
      server,
      siteUrl: body.site_url,
      tag,
      token,
      claim,
      expiresAt,
      invite,
      alreadyJoined: body.already_joined,
      similarSite: body.similar_site,
      movedTo: body.moved_to,
      acceptsDescription: body.accepts_description,
    };
    await store.update((state) => ({
      joining,
      earlierJoinings: joiningsOf(state).filter((other) => !isSameSite(other)),
    }));
  }

  async function startAgain(): Promise<void> {
    await store.update((state) => ({ joining: null, earlierJoinings: joiningsOf(state) }));
  }

  async function verify(claim: string): Promise<void> {
    const { joining } = await store.read();
    if (joining?.claim !== claim) return;
    const { server, invite } = joining;

    // Release 0.1 ignores `only_new`, so it has to be asked first.
    const only_new = !joining.alreadyJoined;
    if (only_new && isWithFirstRelease(joining) && (await isMember(joining))) return warnOfMember(joining);

    try {
      const check = { claim, invite, only_new, same_key: true };
      const { body } = await send<z.output<typeof verification>>({ server }, "POST", "/api/verify", check);
      if (typeof body.api_key !== "string") throw unreachable(server);
      await signIn({ server, key: body.api_key, siteUrl: body.site_url, feedUrl: body.feed_url });
    } catch (error) {
      if (hasCode(error, "already_joined")) return warnOfMember(joining);
      if (hasCode(error, "claim_invalid")) {
        await store.update(() => ({ joining: { ...joining, expiresAt: new Date(0).toISOString() } }));
      }
      throw error;
    }
  }

  async function warnOfMember(joining: Joining): Promise<void> {
    await store.update(() => ({ joining: { ...joining, alreadyJoined: true, joinedMeanwhile: true } }));
  }

  async function isMember({ server, siteUrl }: Joining): Promise<boolean> {
    try {
      const query = new URLSearchParams({ site_url: siteUrl });
      const { body } = await send<Profile>({ server }, "GET", `/api/site?${query}`);
      // A former name is answered with the site that moved away.
      return siteName(body.site_url) === siteName(siteUrl);
    } catch (error) {
      if (hasStatus(error, 404) || hasStatus(error, 410)) return false;
      throw error;
    }
  }

  function inTurn<Args extends unknown[]>(step: (...args: Args) => Promise<void>) {
    return (...args: Args) => withLock(() => step(...args));
  }

  return {
    useKey: inTurn(useKey),
    useCode: inTurn(useCode),
    register: inTurn(register),
    startAgain: inTurn(startAgain),
    verify: inTurn(verify),
  };
}

/** The unfinished registrations, newest first. */
function joiningsOf({ joining, earlierJoinings }: State): Joining[] {
  return (joining ? [joining, ...earlierJoinings] : earlierJoinings).slice(0, JOININGS_KEPT);
}

/** Every later release says, on registering, whether it accepts a description. */
function isWithFirstRelease({ acceptsDescription }: Joining): boolean {
  return acceptsDescription === undefined;
}

function hasExpired({ expiresAt }: Joining): boolean {
  return expiresAt !== undefined && Date.parse(expiresAt) <= Date.now();
}
