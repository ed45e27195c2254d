import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { FetchError, Fetched } from "../../../shared/outbound/fetcher.ts";

/** Why a feed cannot be used. The message names at most its host, since the rest of its address may be a secret. */
export class FeedFailure extends Problem {
  /** How long the feed's server asked to be left alone. */
  readonly waitSeconds: number;

  constructor(code: string, detail: string, waitSeconds = 0) {
    super(422, code, detail);
    this.waitSeconds = waitSeconds;
  }
}

export function fetchFailed({ reason, message }: FetchError): FeedFailure {
  const code = reason === "refused" ? "address_refused" : "source_unreachable";
  return new FeedFailure(code, `The feed could not be fetched: ${message}. Check its address, or try again later.`);
}

export function badStatus({ status, retryAfterSeconds }: Fetched): FeedFailure {
  const detail = `The feed's server answered with status ${status}. ${adviceFor(status)}`;
  return new FeedFailure("source_unreachable", detail, retryAfterSeconds);
}

function adviceFor(status: number): string {
  if (status === 401 || status === 403) return "It does not let reweb in. If the address has a token, check it.";
  if (status === 404 || status === 410)
    return "There is nothing at that address. If the feed moved, connect its new one.";
  return "That is usually temporary, so try again later.";
}

export function cutShort({ body }: Fetched): FeedFailure {
  if (body.length < LIMITS.fetchBytes) {
    return new FeedFailure("source_unreachable", "The feed's server stopped before the end of it. Try again later.");
  }
  const size = `${LIMITS.fetchBytes / 2 ** 20} MiB`;
  return new FeedFailure("source_too_large", `The feed is larger than ${size}. Have it list only its latest entries.`);
}

export function notAFeed(): FeedFailure {
  const detail = "That address does not answer with a feed. Give the address of an RSS, Atom or JSON feed.";
  return new FeedFailure("source_not_a_feed", detail);
}

export function brokenFeed(fault: Problem): FeedFailure {
  // What follows the first sentence is advice about files.
  const [what = ""] = fault.message.replace(/^The file/, "The feed").split(/(?<=\.) /);
  return new FeedFailure("source_unreadable", `${what} It cannot be read until the site that makes it mends that.`);
}

export function madeByReweb(): FeedFailure {
  const detail =
    "That feed is made by reweb, so its entries are rewebs already. Give a feed that you keep elsewhere, " +
    "or follow the member whose feed it is.";
  return new FeedFailure("source_is_reweb", detail);
}
