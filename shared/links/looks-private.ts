import { withoutFinalDot } from "./parse-url.ts";

const THIS_COMPUTER = /(?:^|\.)localhost$|^(?:127|0)(?:\.\d+){3}$|^\[::1?\]$/;
const PRIVATE_IPV4 =
  /^(?:10\.\d+|192\.168|169\.254|172\.(?:1[6-9]|2\d|3[01])|100\.(?:6[4-9]|[7-9]\d|1[01]\d|12[0-7]))\.\d+\.\d+$/;
const PRIVATE_IPV6 = /^\[(?:f[cd][\da-f]{2}:|fe[89ab][\da-f]:|::ffff:)/;
const INTRANET =
  /^[^.[]+$|\.(?:local|localdomain|internal|intranet|private|corp|lan|home|home\.arpa|test|ts\.net)$|(?:^|\.)(?:intranet|internal|corp)\.[^.]+\./;

const SECRET_NAME =
  /(?:token|secret|passw(?:or)?d|signature|credential|sess(?:ion)?_?id|(?:api|access|auth|private|resource|rl)_?key)$|^(?:auth|authorization|jwt|otp|pwd|sig)$/;
/** These names are often harmless, as in `?code=US`, so they count only with a random-looking value. */
const AMBIGUOUS_NAME = /^(?:key|code|session|sid|ticket|invite|hash)$/;
const SECRET_PATH =
  /\/(?:reset|[\w-]*password[\w-]*|invite|invitation|verify|confirm|magic[\w-]*|token|unsubscribe)s?\/([^/]+)/i;
const JWT = /eyJ[\w-]{8,}\.[\w-]{8,}\./;

/** A sentence on why this link looks private, or undefined if it does not. */
export function looksPrivate(link: string): string | undefined {
  const url = new URL(link);
  const host = withoutFinalDot(url.hostname);
  if (THIS_COMPUTER.test(host)) return "It is on your own computer.";
  if ([PRIVATE_IPV4, PRIVATE_IPV6, INTRANET].some((pattern) => pattern.test(host))) {
    return "It seems to be on a private network.";
  }
  return holdsSecret(url) ? "Its link seems to hold a token or a password, which anybody could then use." : undefined;
}

export function holdsSecret({ href, pathname, search, hash }: URL): boolean {
  if (JWT.test(href) || looksRandom(SECRET_PATH.exec(pathname + hash)?.[1] ?? "")) return true;
  const pairs = new URLSearchParams((pathname + search + hash).replace(/[?#;]/g, "&"));
  return [...pairs].some(([given, value]) => {
    const name = given.toLowerCase().replaceAll("-", "_");
    return (
      !name.startsWith("/") &&
      value !== "" &&
      (SECRET_NAME.test(name) || (AMBIGUOUS_NAME.test(name) && looksRandom(value)))
    );
  });
}

function looksRandom(text: string): boolean {
  const isSlug = text.split(/[-_. ]/).every((word) => /^(?:[A-Za-z][a-z]{0,14}|\d{1,4})$/.test(word));
  return text.length >= 16 && !isSlug;
}
