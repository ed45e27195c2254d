import { HOW_TO_ASK } from "../contracts/contact.ts";
import { sha256 } from "../contracts/digest.ts";
import type { Scope } from "../contracts/operation.ts";
import { Problem } from "../contracts/problem.ts";

/** The digest of the request's key. `Token` is linkding's scheme, and a Basic password is the Comment API's. */
export function keyDigestOf(request: Request, alsoAccepted?: "token" | "basic"): string {
  const [, scheme = "", credentials = ""] = /^(\w+) +(\S+)$/.exec(request.headers.get("authorization") ?? "") ?? [];
  const kind = scheme.toLowerCase();
  if (kind !== "bearer" && kind !== alsoAccepted) {
    throw new Problem(
      401,
      "key_missing",
      "This route needs your key. Send the header Authorization: Bearer <api_key>.",
    );
  }
  if (kind !== "basic") return sha256(credentials);
  const login = Buffer.from(credentials, "base64").toString();
  return sha256(login.slice(login.indexOf(":") + 1));
}

const SHARE_PREFIX = "share:";

/**
 * A key's digest as the database holds it. The previous release knows no scopes and takes any key that it finds for a
 * full one, so a `share` key is stored under a digest that it never looks up.
 */
export function storedDigest(digest: string, scope: Scope): string {
  return scope === "share" ? SHARE_PREFIX + digest : digest;
}

export function scopeOf(stored: string): Scope {
  return stored.startsWith(SHARE_PREFIX) ? "share" : "full";
}

export function scopeInsufficient(): Problem {
  return new Problem(403, "scope_insufficient", "This key can only share. Use a key with the scope full for this.");
}

export function keyInvalid(): Problem {
  return new Problem(
    401,
    "key_invalid",
    "This key is mistyped or was revoked. Check that you have all of it, or use another of your keys.",
  );
}

export function banned(): Problem {
  return new Problem(
    403,
    "banned",
    `This site is banned from this reweb. Ask its operator to lift the ban. ${HOW_TO_ASK}`,
  );
}
