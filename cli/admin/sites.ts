import { ban, listBans, unban } from "../../services/identity/bans/bans.ts";
import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { hiddenDomains, setHidden } from "../../services/stats/hiding.ts";
import { oneLine } from "../../shared/contracts/text.ts";
import type { Admin } from "./commands.ts";

/** The key alone goes to standard output, for scripts. */
export async function addSite({ sql, publicUrl }: Admin, site: string, revoke: boolean | undefined): Promise<void> {
  const { site_url, api_key, feed_url, revoked_keys } = await joinWithoutProof(sql, site, { publicUrl, revoke });
  console.error(
    `${site_url} is a member${revoke ? `, and ${counted(revoked_keys, "earlier key")} revoked` : ""}. Its new key, shown once:`,
  );
  console.log(api_key);
  console.error(
    `\nIts feed is ${feed_url}\nTo reweb a page: REWEB_SERVER=${publicUrl} REWEB_API_KEY=<the key> reweb add https://example.com/`,
  );
}

export async function banSite({ sql }: Admin, site: string, reason: string | undefined): Promise<void> {
  const { target, sites } = await ban(sql, site, oneLine(reason ?? "") || null);
  console.log([`Banned ${target}, which newly covers ${counted(sites.length, "member")}.`, ...sites].join("\n  "));
}

export async function unbanSite({ sql, publicUrl }: Admin, site: string): Promise<void> {
  const { target, sites } = await unban(sql, site, publicUrl);
  console.log(
    [`Lifted the ban on ${target}, which brings back ${counted(sites.length, "member")}.`, ...sites].join("\n  "),
  );
}

export async function printBans({ sql }: Admin): Promise<void> {
  const lines = [
    ...(await listBans(sql)).map(({ target, banned_at, reason }) => [
      "banned",
      target,
      banned_at.toISOString(),
      reason ?? "",
    ]),
    ...(await hiddenDomains(sql)).map((domain) => ["hidden", domain]),
  ];
  if (lines.length === 0) console.error("Nothing is banned or hidden.");
  for (const line of lines) console.log(line.join("\t").trimEnd());
}

export async function hideDomain({ sql }: Admin, input: string, hidden: boolean): Promise<void> {
  const { domain, pages } = await setHidden(sql, input, hidden);
  console.log(
    `${domain} ${hidden ? "is hidden from trending" : "can trend again"}, which affects ${counted(pages, "page")}.`,
  );
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
