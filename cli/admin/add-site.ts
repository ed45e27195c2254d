import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";

/** Only the key goes to standard output, so that a script can capture it. */
export async function run({ sql, publicUrl }: Admin, site: string, { revoke }: { revoke?: boolean }): Promise<void> {
  const { site_url, api_key, feed_url, revoked_keys } = await joinWithoutProof(sql, site, { publicUrl, revoke });
  const revoked = revoke ? `, and ${plural(revoked_keys, "earlier key")} revoked` : "";
  console.error(`${site_url} is a member${revoked}. Its new key, shown once:`);
  console.log(api_key);
  console.error(`\nIts feed is ${feed_url}`);
  console.error(`To reweb a page: REWEB_SERVER=${publicUrl} REWEB_API_KEY=<the key> reweb add https://example.com/`);
}
