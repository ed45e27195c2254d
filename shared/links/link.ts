import { LIMITS } from "../contracts/limits.ts";
import { Problem } from "../contracts/problem.ts";
import { storable } from "../contracts/text.ts";
import { parseTypedUrl } from "./parse-url.ts";
import { KEY_VERSION, type KeyVersion, RULES } from "./versions.ts";

// The limit is on the link that is published; wrappers and trackers may make the input longer.
const MAX_INPUT = 8 * LIMITS.linkBytes;
const MAX_ROUNDS = 16;

/** A longer link can have thousands of parameters, and cleaning those costs more than the rest of a request. */
export const LONG_LINK = 2000;

/** The ASCII link to publish: without trackers, redirect wrappers or credentials, and otherwise as it came. */
export function cleanLink(input: string, version: KeyVersion = KEY_VERSION): string {
  if (input.length > MAX_INPUT) throw tooLong();
  let url = parseTypedUrl(storable(input).trim());
  if (!url) throw invalid("That is not a link to a web page.");
  // Repeat until no step changes the link, so that cleaning is idempotent.
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const cleaner: URL | undefined = withoutCredentials(url) ?? RULES[version].cleanOnce(url);
    if (!cleaner) {
      if (url.href.length > LIMITS.linkBytes) throw tooLong();
      return url.href;
    }
    url = cleaner;
  }
  throw invalid("That link is wrapped in too many redirects.");
}

function withoutCredentials(url: URL): URL | undefined {
  if (url.username === "" && url.password === "") return undefined;
  const bare = new URL(url);
  bare.username = "";
  bare.password = "";
  return bare;
}

function invalid(fault: string): Problem {
  const advice = "Give the page's own http or https address, such as https://example.com/page.";
  return new Problem(422, "link_invalid", `${fault} ${advice}`);
}

function tooLong(): Problem {
  const detail = `The link is longer than ${LIMITS.linkBytes} bytes. Give a shorter address for the page.`;
  return new Problem(422, "link_too_long", detail);
}
