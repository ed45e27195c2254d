import { Problem, unavailable } from "../../../shared/contracts/problem.ts";
import { CORS } from "../../../shared/http/responses.ts";
import { siteName } from "../../../shared/links/site.ts";
import { nameDigestOf } from "../cache/topics.ts";
import type { SiteRow } from "../projections/sites.ts";
import { rebuildingProblem } from "../queries.ts";
import type { NamePlace, ReadContext } from "./feed.ts";
import { siteGone, siteUnknown } from "./problems.ts";
import { findMembers, siteNamed } from "./site-names.ts";

/** Ends the read of a feed whose site has moved. It is a Problem so that the cache drops its copy, as for a 410. */
export class SiteMoved extends Problem {
  readonly newName: string;

  constructor(siteUrl: string) {
    super(404, "site_moved", `This site has moved to ${siteName(siteUrl)}.`);
    this.newName = siteName(siteUrl);
  }
}

/** Why no member has this name: it has moved, is gone, or never was. Call it after catching up with identity. */
export async function whyNoFeed({ sql }: Pick<ReadContext, "sql">, siteUrl: string): Promise<Problem> {
  const name = siteName(siteUrl);
  const [row] = await sql<{ rebuilding: boolean; site: SiteRow | null }[]>`
    select rebuilding, (select row_to_json(site) from (${siteNamed(sql, nameDigestOf(siteUrl))}) site) as site
    from feed.checkpoints where source = 'identity'`;
  if (row?.rebuilding) return rebuildingProblem();
  if (!row?.site) return siteUnknown(name);

  const { profile } = row.site;
  if (!profile) return siteGone(name);
  return siteName(profile.site_url) === name
    ? unavailable(`${name} has just changed.`)
    : new SiteMoved(profile.site_url);
}

/** For a feed that any name can have. Throws SiteMoved if the address leads to a member that has another name now. */
export async function followMove({ sql, catchUpWithIdentity }: ReadContext, siteUrl: string): Promise<void> {
  async function newAddress(): Promise<string | undefined> {
    const [member] = await findMembers(sql, [nameDigestOf(siteUrl)]);
    return member && siteName(member.site_url) !== siteName(siteUrl) ? member.site_url : undefined;
  }

  // Readers keep a redirect for good, so first check that the name has not just been proven anew.
  const movedTo = (await newAddress()) && (await catchUpWithIdentity().then(newAddress));
  if (movedTo) throw new SiteMoved(movedTo);
}

/** A 301 to the same feed under the new name, with the rest of the query as it was sent. */
export function redirectToNewName(request: Request, publicUrl: string, place: NamePlace, newName: string): Response {
  const url = new URL(request.url);
  if ("parameter" in place) url.searchParams.set(place.parameter, newName);
  const path = "prefix" in place ? place.prefix + newName : url.pathname;
  // A cache that kept the redirect would loop once the site moves back.
  const headers = { ...CORS, location: publicUrl + path + url.search, "cache-control": "no-store" };
  return new Response(null, { status: 301, headers });
}
