import { sha256 } from "../contracts/digest.ts";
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

export function keyInvalid(): Problem {
  return new Problem(
    401,
    "key_invalid",
    "This key is unknown or was revoked. Verify your site again to get a new one.",
  );
}

export function banned(): Problem {
  return new Problem(403, "banned", "This site is banned from this reweb. Ask its operator to lift the ban.");
}
