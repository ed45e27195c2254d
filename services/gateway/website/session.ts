import { unavailable } from "../../../shared/contracts/problem.ts";
import type { Profile } from "../../../shared/contracts/records.ts";
import { withTimeout } from "../../../shared/service/async/timeout.ts";
import { optional } from "./api-client.ts";
import type { Context } from "./context.ts";
import { withQuery } from "./paths.ts";

/** Pages work while identity is down, so they wait for it only briefly. */
const PATIENCE_MS = 300;

/** Keeps the cookie's address up to date, since the site may have moved by way of another browser or the operator. */
export async function followOwnMove({ api, cookies }: Context): Promise<void> {
  const session = cookies.get("key");
  if (!session) return;
  const me = await optional(withTimeout(api.get<Profile>("/api/me"), PATIENCE_MS, () => unavailable("It is slow.")));
  if (me && me.site_url !== session.site_url) cookies.set("key", { ...session, site_url: me.site_url });
}

/** Whether the site that was at `earlier` is the one that is now at `current`. */
export async function hasMovedTo({ api }: Context, earlier: string, current: string): Promise<boolean> {
  const site = await optional(api.get<Profile>(withQuery("/api/site", { site_url: earlier })));
  return site?.site_url === current;
}
