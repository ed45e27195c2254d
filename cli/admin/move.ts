import { moveWithoutProof } from "../../services/identity/joining/move.ts";
import { feedUrl } from "../../shared/links/site.ts";
import type { Admin } from "./instance.ts";

export async function run({ sql, publicUrl }: Admin, from: string, to: string): Promise<void> {
  const { site, moved } = await moveWithoutProof(sql, { from, to }, publicUrl);
  console.log(moved ? `Moved the site to ${site.site_url}.` : `The site has moved to ${site.site_url} already.`);
  console.log(`Its keys still work, and its old feed redirects to ${feedUrl(publicUrl, site.site_url)}`);
}
