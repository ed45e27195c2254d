import { Buffer } from "node:buffer";
import { unescape as decodeEscapes } from "node:querystring";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { FetchError, type Fetched, type Fetcher } from "../../../shared/outbound/fetcher.ts";
import { fetches } from "../../../shared/service/metrics.ts";
import { badStatus, fetchFailed } from "./failures.ts";

export interface Validators {
  etag: string | null;
  last_modified: string | null;
}

export interface Download {
  /** A success, or a 304 if validators were given. */
  response: Fetched;
  /** Where to ask next time: the address that was given, or where it has moved for good. */
  address: string;
  validators: Validators;
}

interface DownloadOptions {
  signal: AbortSignal;
  validators?: Validators;
}

const ACCEPT = "application/atom+xml,application/rss+xml,application/feed+json,application/xml;q=0.9,*/*;q=0.8";
const MOVED_FOR_GOOD = [301, 308];
const USABLE_VALIDATOR = /^[ -~]{1,500}$/;

/** Fetches a feed, or a page that may name one. Throws a FeedFailure if that fails. */
export async function download(fetcher: Fetcher, address: string, options: DownloadOptions): Promise<Download> {
  const result = await followRedirects(fetcher, address, options).catch((error) => {
    if (!(error instanceof FetchError)) throw error;
    fetches.inc({ service: "ingest", outcome: error.reason });
    throw fetchFailed(error);
  });

  const { status } = result.response;
  const isUsable = (status >= 200 && status < 300) || (status === 304 && options.validators !== undefined);
  fetches.inc({ service: "ingest", outcome: isUsable ? "ok" : status >= 500 ? "server_error" : "client_error" });
  if (!isUsable) throw badStatus(result.response);
  return result;
}

/** Redirects are followed here, one guarded request each, so that a password goes to its own origin only. */
async function followRedirects(fetcher: Fetcher, start: string, options: DownloadOptions): Promise<Download> {
  let url = new URL(start);
  let address = start;
  let allPermanent = true;

  for (let redirects = 0; redirects <= LIMITS.fetchRedirects; redirects++) {
    const headers = requestHeaders(url, options.validators);
    const response = await fetcher.get(url.href, { headers, signal: options.signal, mayRedirect: () => false });
    if (response.location === undefined) return { response, address, validators: validatorsOf(response) };

    const next = new URL(response.location);
    if (next.origin === url.origin) Object.assign(next, { username: url.username, password: url.password });
    url = next;
    allPermanent &&= MOVED_FOR_GOOD.includes(response.status) && url.href.length <= LIMITS.linkBytes;
    if (allPermanent) address = url.href;
  }
  throw new FetchError("redirects", `it redirects more than ${LIMITS.fetchRedirects} times, or in a loop`);
}

function requestHeaders({ username, password }: URL, validators: Validators | undefined): Record<string, string> {
  const headers: Record<string, string> = { accept: ACCEPT };
  if (validators?.etag) headers["if-none-match"] = validators.etag;
  if (validators?.last_modified) headers["if-modified-since"] = validators.last_modified;
  if (username || password) {
    headers.authorization = `Basic ${Buffer.from(decodeEscapes(`${username}:${password}`)).toString("base64")}`;
  }
  return headers;
}

function validatorsOf({ etag, lastModified }: Fetched): Validators {
  const usable = (value = "") => (USABLE_VALIDATOR.test(value) ? value : null);
  return { etag: usable(etag), last_modified: usable(lastModified) };
}
