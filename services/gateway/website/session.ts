import type { Profile } from "../../../shared/contracts/records.ts";
import { briefly, optional } from "./api-client.ts";
import type { Context } from "./context.ts";
import { withQuery } from "./paths.ts";

/** Keeps the cookie's address up to date, since the site may have moved by way of another browser or the operator. */
export async function followOwnMove({ api, cookies }: Context): Promise<void> {
  const session = cookies.get("key");
  if (!session) return;
  const me = await briefly(api.get<Profile>("/api/me"));
  if (me && me.site_url !== session.site_url) cookies.set("key", { ...session, site_url: me.site_url });
}

/** Also forgets a draft, and the claims of a move or an earlier join, with which the next person could prove a site. */
export function endSession({ cookies }: Context): void {
  cookies.clear("key");
  for (const name of ["move", "shelved", "failed", "next"] as const) if (cookies.get(name)) cookies.clear(name);
}

/** Whether the site that was at `earlier` is the one that is now at `current`. */
export async function hasMovedTo({ api }: Context, earlier: string, current: string): Promise<boolean> {
  const site = await optional(api.get<Profile>(withQuery("/api/site", { site_url: earlier })));
  return site?.site_url === current;
}
