import type { PageInfo } from "../../shared/contracts/stats.ts";
import { siteName } from "../../shared/links/site.ts";
import { send } from "../core/api.ts";
import type { Account, SendOutcome } from "../core/state.ts";
import { type Child, h, link } from "../ui/dom.ts";

const NAMED = 3;

/** The page's count and who else shared it, in a sentence. */
export async function sharers({ server, siteUrl }: Account, { reweb, created }: SendOutcome): Promise<Child[]> {
  const query = new URLSearchParams({ url: reweb.url });
  const { body } = await send<PageInfo>({ server }, "GET", `/api/url/info?${query}`);
  // Just after a move, the count and the reweb may name the site differently.
  const ownNames = [siteUrl, reweb.site_url].map(siteName);
  const others = body.rewebbed_by.map(({ site_url }) => site_url).filter((site) => !ownNames.includes(siteName(site)));
  // A reweb that is a moment old may not be counted yet.
  const countsMe = others.length < body.rewebbed_by.length || (!created && body.next_cursor !== null);
  const count = body.count + (countsMe ? 0 : 1);
  if (others.length === 0) return [h("strong", {}, "1 reweb"), " · You are the first."];
  const names: Child[] = others.slice(0, NAMED).map((site) => link(`${server}/site/${siteName(site)}`, siteName(site)));
  const more = count - 1 - names.length;
  if (more > 0) names.push(link(`${server}/url?${query}`, `${more.toLocaleString("en")} more`));
  return [
    h("strong", {}, `${count.toLocaleString("en")} rewebs`),
    " · You",
    ...names.flatMap((name, index) => [index === names.length - 1 ? " and " : ", ", name]),
  ];
}
