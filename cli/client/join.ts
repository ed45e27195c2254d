import { createInterface } from "node:readline";
import { z } from "zod";
import { parseInvite } from "../../shared/links/invite.ts";
import { EXIT, Failure } from "../failure.ts";
import { printable } from "../terminal.ts";
import { ApiError, type Connection, callApi } from "./api.ts";
import { configPath, loadConfig, type PendingClaim, Registration, updateConfig } from "./config.ts";
import { chooseServer, connectionWithKey } from "./connection.ts";
import { proofInstructions } from "./proof-instructions.ts";

const Verified = z.object({
  site_url: z.string(),
  api_key: z.string(),
  feed_url: z.string(),
  revoked_keys: z.number(),
});

/** Who is joining. A member who moves has a key, and the address to move from. */
interface Applicant extends Connection {
  movingFrom?: string;
  invite?: string;
}

/** No change to the proof helps with these. */
const FINAL_CODES = ["banned", "claim_invalid", "joining_closed", "key_invalid", "scope_insufficient", "site_exists"];

const RETRY_ADVICE = "Run the same command again when the proof is in place; the tag stays the same.";

function say(...lines: string[]): void {
  console.log(printable(lines.join("\n")));
}

function isSameAddress(one: string, other: string): boolean {
  const normalize = (address: string) => address.replace(/^https:\/\//, "").replace(/\/$/, "");
  return normalize(one) === normalize(other);
}

function isClaimFor(pending: PendingClaim, server: string, site: string): boolean {
  return (
    pending.server === server && [pending.typed_site, pending.site_url].some((known) => isSameAddress(known, site))
  );
}

function isUnexpired(pending: PendingClaim): boolean {
  return Date.parse(pending.expires_at) > Date.now();
}

async function register(applicant: Applicant, site: string): Promise<PendingClaim> {
  const { server, invite } = applicant;
  const call = { method: "POST", path: "/api/register", json: { site_url: site, invite } } as const;
  return savePending({ ...(await callApi(applicant, call, Registration)).body, server, typed_site: site });
}

async function savePending(pending: PendingClaim): Promise<PendingClaim> {
  const { server, typed_site: site } = pending;
  await updateConfig((config) => ({
    ...config,
    pending: [pending, ...config.pending.filter((other) => isUnexpired(other) && !isClaimFor(other, server, site))],
  }));
  return pending;
}

async function verify({ invite }: Applicant, { server, claim, already_joined }: PendingClaim): Promise<void> {
  // Keys are revoked only once the person has been told that the site is a member.
  const json = { claim, invite, only_new: !already_joined };
  const { body } = await callApi({ server }, { method: "POST", path: "/api/verify", json }, Verified);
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

/** The saved account changes only if it is the site that moved, and not another that REWEB_API_KEY names. */
async function move(applicant: Applicant, { claim }: PendingClaim): Promise<void> {
  const call = { method: "POST", path: "/api/verify", json: { claim, move: true } } as const;
  const { site_url, feed_url } = (await callApi(applicant, call, Verified)).body;
  await updateConfig(({ account, pending }) => {
    const hasMoved = account?.server === applicant.server && account.site_url === applicant.movingFrom;
    return {
      account: hasMoved ? { ...account, site_url } : account,
      pending: pending.filter((other) => other.claim !== claim),
    };
  });
  say(`Moved to ${site_url}. You can remove the proofs now.`, "", `  Feed: ${feed_url}`, "");
  say("Your keys still work, and your old feed and page redirect to the new ones.");
}

/** Tries to verify each time `enterPressed` resolves to true, or just once if it is not given. */
async function proveSite(applicant: Applicant, site: string, enterPressed?: () => Promise<boolean>): Promise<void> {
  const { server, movingFrom } = applicant;
  const resumed = (await loadConfig()).pending.find((other) => isUnexpired(other) && isClaimFor(other, server, site));
  let pending = resumed ?? (await register(applicant, site));
  say(...proofInstructions(pending, movingFrom));
  while (!enterPressed || (await enterPressed())) {
    try {
      return await (movingFrom ? move(applicant, pending) : verify(applicant, pending));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const code = error instanceof ApiError ? error.code : undefined;
      if (code === "claim_invalid" && (enterPressed || pending === resumed)) {
        say("That registration is no longer valid. Here is a new one, with a new tag.", "");
        pending = await register(applicant, site);
        say(...proofInstructions(pending, movingFrom));
        continue;
      }
      if (code === "already_joined") pending = await savePending({ ...pending, already_joined: true });
      if (code === "invite_required") throw withInviteAdvice(error);
      const worthRetrying = error.exitCode === EXIT.unreachable || (code && !FINAL_CODES.includes(code));
      if (!worthRetrying) throw error;
      if (!enterPressed) throw new Failure(`Not verified yet: ${error.message}\n${RETRY_ADVICE}`, error.exitCode);
      say(`Not verified yet: ${error.message}`, "");
    }
  }
  throw new Failure(`Not verified yet. ${RETRY_ADVICE}`);
}

function withInviteAdvice({ message }: Failure): Failure {
  return new Failure(`${message}\nRun the same command with --invite and the invite's link; the tag stays the same.`);
}

async function movingMember(serverOption: string | undefined): Promise<Applicant> {
  const connection = await connectionWithKey(serverOption);
  const { body } = await callApi(connection, { method: "GET", path: "/api/me" }, Verified.pick({ site_url: true }));
  return { ...connection, movingFrom: body.site_url };
}

interface JoinOptions {
  server?: string;
  wait: boolean;
  move?: boolean;
  invite?: string;
}

export async function joinSite(site: string, options: JoinOptions): Promise<void> {
  const invite = options.invite === undefined ? undefined : parseInvite(options.invite);
  const applicant: Applicant = options.move
    ? await movingMember(options.server)
    : { server: await chooseServer(options.server ?? invite?.server), invite: invite?.code };
  if (applicant.movingFrom && isSameAddress(applicant.movingFrom, site)) {
    return say(`Your site is at ${applicant.movingFrom} already.`);
  }
  if (!options.wait || !process.stdin.isTTY || !process.stdout.isTTY) return proveSite(applicant, site);

  const keyboard = createInterface({ input: process.stdin });
  const lines = keyboard[Symbol.asyncIterator]();
  try {
    await proveSite(applicant, site, async () => {
      say("Press Enter to check, or Ctrl-C to stop. The same command carries on later with the same tag.");
      return !(await lines.next()).done;
    });
  } finally {
    keyboard.close();
  }
}
