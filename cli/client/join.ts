import { isIP } from "node:net";
import { createInterface } from "node:readline";
import { z } from "zod";
import { EXIT, Failure } from "../failure.ts";
import { printable } from "../terminal.ts";
import { ApiError, callApi } from "./api.ts";
import { configPath, loadConfig, type PendingClaim, Registration, updateConfig } from "./config.ts";
import { chooseServer } from "./connection.ts";

const Verified = z.object({
  site_url: z.string(),
  api_key: z.string(),
  feed_url: z.string(),
  revoked_keys: z.number(),
});

const RETRY_ADVICE = "Run the same command again when the proof is in place; the tag stays the same.";

function say(...lines: string[]): void {
  console.log(printable(lines.join("\n")));
}

function isClaimFor(pending: PendingClaim, server: string, site: string): boolean {
  const normalize = (address: string) => address.replace(/^https:\/\//, "").replace(/\/$/, "");
  return pending.server === server && [pending.typed_site, pending.site_url].map(normalize).includes(normalize(site));
}

function isUnexpired(pending: PendingClaim): boolean {
  return Date.parse(pending.expires_at) > Date.now();
}

async function register(server: string, site: string): Promise<PendingClaim> {
  const call = { method: "POST", path: "/api/register", json: { site_url: site } } as const;
  const pending = { ...(await callApi({ server }, call, Registration)).body, server, typed_site: site };
  await updateConfig((config) => ({
    ...config,
    pending: [pending, ...config.pending.filter((other) => isUnexpired(other) && !isClaimFor(other, server, site))],
  }));
  return pending;
}

function explainProofs({ site_url, tag, token, already_joined }: PendingClaim): void {
  const { origin, hostname, pathname } = new URL(site_url);
  say(`To show that ${site_url} is yours, put this tag in the <head> of that page:`, "", `  ${tag}`, "");
  if (pathname === "/") {
    say(`Or put this line in ${origin}/.well-known/reweb.txt:`, "", `  ${token}`, "");
    const hasName = !isIP(hostname) && !hostname.startsWith("[");
    if (hasName) say(`Or add this DNS TXT record at _reweb.${hostname}:`, "", `  reweb-verification=${token}`, "");
  }
  if (already_joined) say("This site has joined before. Verifying keeps its rewebs and revokes its earlier keys.", "");
}

async function verify({ server, claim }: PendingClaim): Promise<void> {
  const { body } = await callApi({ server }, { method: "POST", path: "/api/verify", json: { claim } }, Verified);
  const { site_url, api_key, feed_url, revoked_keys } = body;
  say(`Joined as ${site_url}. You can remove the proof now.`, "", `  Key:  ${api_key}`, `  Feed: ${feed_url}`, "");
  if (revoked_keys > 0) say(`Revoked ${revoked_keys} earlier ${revoked_keys === 1 ? "key" : "keys"}.`);
  await updateConfig((config) => ({
    account: { server, site_url, api_key },
    pending: config.pending.filter((other) => other.claim !== claim),
  }));
  say(`Keep the key secret. It is saved in ${configPath()}.`);
  for (const setting of ["REWEB_API_KEY", "REWEB_SERVER"]) {
    const overrides = process.env[setting] && process.env[setting]?.replace(/\/$/, "") !== server;
    if (overrides) say(`${setting} is set, and overrides what was saved until you unset it.`);
  }
  say("", "Next, share a page:", "", '  reweb add https://example.com/ --note "Worth a read"');
}

/** Tries to verify each time `enterPressed` resolves to true, or just once if it is not given. */
async function proveSite(server: string, site: string, enterPressed?: () => Promise<boolean>): Promise<void> {
  const resumed = (await loadConfig()).pending.find((other) => isUnexpired(other) && isClaimFor(other, server, site));
  let pending = resumed ?? (await register(server, site));
  explainProofs(pending);
  while (!enterPressed || (await enterPressed())) {
    try {
      return await verify(pending);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const code = error instanceof ApiError ? error.code : undefined;
      if (code === "claim_invalid" && (enterPressed || pending === resumed)) {
        say("That registration is no longer valid. Here is a new one, with a new tag.", "");
        pending = await register(server, site);
        explainProofs(pending);
        continue;
      }
      const worthRetrying = error.exitCode === EXIT.unreachable || (code && !/^(banned|claim_invalid)$/.test(code));
      if (!worthRetrying) throw error;
      if (!enterPressed) throw new Failure(`Not verified yet: ${error.message}\n${RETRY_ADVICE}`, error.exitCode);
      say(`Not verified yet: ${error.message}`, "");
    }
  }
  throw new Failure(`Not verified yet. ${RETRY_ADVICE}`);
}

export async function joinSite(site: string, options: { server?: string; wait: boolean }): Promise<void> {
  const server = await chooseServer(options.server);
  if (!options.wait || !process.stdin.isTTY || !process.stdout.isTTY) return proveSite(server, site);

  const keyboard = createInterface({ input: process.stdin });
  const lines = keyboard[Symbol.asyncIterator]();
  try {
    await proveSite(server, site, async () => {
      say("Press Enter to check, or Ctrl-C to stop. The same command carries on later with the same tag.");
      return !(await lines.next()).done;
    });
  } finally {
    keyboard.close();
  }
}
