import { setMaxListeners } from "node:events";
import { LIMITS } from "../contracts/limits.ts";
import { createDns } from "./dns.ts";
import { connectionFailure, FetchError, untilAborted } from "./fetch-error.ts";
import { allowsSiteHost, type FetchAllow } from "./guard.ts";
import {
  header,
  headerValues,
  type ResponseHeaders,
  resolveLocation,
  retryAfterSeconds,
  wholeNumber,
} from "./headers.ts";
import { type HopResponse, requestOnce } from "./request.ts";

export { FetchError };

export type Fetched = {
  /** The address that gave this answer, after any redirects. */
  url: string;
  status: number;
  contentType: string | undefined;
  contentLength: number | undefined;
  /** The absolute address of a redirect that was not followed. */
  location: string | undefined;
  retryAfterSeconds: number | undefined;
  /** Each `Link` header, unparsed. */
  linkHeaders: string[];
  etag?: string;
  lastModified?: string;
  body: Uint8Array;
  /** The size limit, the time limit or a broken connection cut the body short. */
  truncated: boolean;
};

type GetOptions = {
  /** More request headers, with lower-case names. They go to each redirect's address too. */
  headers?: Record<string, string>;
  mayRedirect?(from: string, to: string): boolean;
  /** Runs for each redirect that is followed. */
  onRedirect?(to: string, status: number): void;
  wantsBody?(contentType: string | undefined): boolean;
  /** Runs before the first request and before each redirect's. What it throws ends the fetch. */
  beforeRequest?(url: string): Promise<void>;
  signal?: AbortSignal;
};

type PostOptions = Pick<GetOptions, "beforeRequest" | "signal">;

type RequestOptions = GetOptions & { form?: URLSearchParams };

export type Fetcher = {
  /** Resolves for any HTTP status. Throws a FetchError if no response came. */
  get(url: string, options?: GetOptions): Promise<Fetched>;
  /**
   * Like `get`, but sends a form and reads no body. The form is sent again to a redirect's address, except after a 303,
   * which says that it was taken.
   */
  post(url: string, form: URLSearchParams, options?: PostOptions): Promise<Fetched>;
  /** A name without TXT records gives an empty list. */
  txt(name: string): Promise<string[]>;
  allowsSite(siteUrl: string): boolean;
  /** Cancels the requests in progress. */
  close(): Promise<void>;
};

export type FetcherOptions = {
  allow: FetchAllow;
  /** An empty list means the system's resolver. */
  dnsServers: string[];
  timeoutMs?: number;
  /** PEM certificates to trust in place of the usual authorities. */
  ca?: string;
};

const REDIRECTS = [301, 302, 303, 307, 308];

export function createFetcher({ allow, dnsServers, timeoutMs = LIMITS.fetchMs, ca }: FetcherOptions): Fetcher {
  const dns = createDns(allow, dnsServers);
  const cancels = new Set<() => void>();
  let closed = false;

  async function withTimeout<T>(outer: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>) {
    const controller = new AbortController();
    const cancelled = () => new FetchError("timeout", "the request was cancelled before its answer came");
    const cancel = () => controller.abort(cancelled());
    const timeOut = () => controller.abort(new FetchError("timeout", `it timed out after ${timeoutMs / 1000} s`));
    if (closed || outer?.aborted) throw cancelled();
    // Every hop listens to this signal, and many requests may share the caller's: neither is a leak to warn of.
    setMaxListeners(0, controller.signal, outer ?? controller.signal);
    const timer = setTimeout(timeOut, timeoutMs);
    cancels.add(cancel);
    outer?.addEventListener("abort", cancel);
    try {
      const result = await work(controller.signal);
      // A partial body is returned after a time-out, but not after the caller has cancelled.
      if (closed || outer?.aborted) throw cancelled();
      return result;
    } finally {
      clearTimeout(timer);
      cancels.delete(cancel);
      outer?.removeEventListener("abort", cancel);
    }
  }

  async function hop(url: URL, options: RequestOptions, signal: AbortSignal): Promise<HopResponse> {
    await options.beforeRequest?.(url.href);
    const addresses = await untilAborted(dns.addresses(url.hostname), signal);
    const wantsBody = (status: number, headers: ResponseHeaders) =>
      !REDIRECTS.includes(status) && (options.wantsBody?.(header(headers, "content-type")) ?? true);
    try {
      return await requestOnce(url, { addresses, ca, signal, form: options.form, headers: options.headers, wantsBody });
    } catch (error) {
      throw signal.aborted ? signal.reason : connectionFailure(error, url.host);
    }
  }

  async function follow(address: string, options: RequestOptions, signal: AbortSignal): Promise<Fetched> {
    let url = fetchable(URL.parse(address));
    for (let redirects = 0; redirects <= LIMITS.fetchRedirects; redirects++) {
      const response = await hop(url, options, signal);
      const location = REDIRECTS.includes(response.status) ? header(response.headers, "location") : undefined;
      if (location === undefined) return fetched(url, response, undefined);
      const next = resolveLocation(location, url);
      if (next === null) throw new FetchError("redirects", `${url.host} redirects to an address that is not valid`);
      if (options.form && response.status === 303) return fetched(url, response, next.href);
      if (options.mayRedirect?.(url.href, next.href) === false) return fetched(url, response, next.href);
      options.onRedirect?.(next.href, response.status);
      url = fetchable(next);
    }
    throw new FetchError("redirects", `it redirects more than ${LIMITS.fetchRedirects} times, or in a loop`);
  }

  return {
    get: (url, options = {}) => withTimeout(options.signal, (signal) => follow(url, options, signal)),
    post: (url, form, options = {}) =>
      withTimeout(options.signal, (signal) => follow(url, { ...options, form, wantsBody: () => false }, signal)),
    txt: (name) => withTimeout(undefined, (signal) => untilAborted(dns.txt(name), signal)),
    allowsSite: (siteUrl) => allowsSiteHost(allow, URL.parse(siteUrl)?.hostname ?? ""),
    async close() {
      closed = true;
      for (const cancel of cancels) cancel();
      dns.cancel();
    },
  };
}

function fetchable(url: URL | null): URL {
  if (url === null || (url.protocol !== "http:" && url.protocol !== "https:")) {
    throw new FetchError("refused", "only http and https addresses are fetched");
  }
  return new URL(url.origin + url.pathname + url.search);
}

function fetched(url: URL, { status, headers, body, truncated }: HopResponse, location: string | undefined): Fetched {
  return {
    url: url.href,
    status,
    contentType: header(headers, "content-type"),
    contentLength: wholeNumber(header(headers, "content-length")),
    location,
    retryAfterSeconds: retryAfterSeconds(header(headers, "retry-after")),
    linkHeaders: headerValues(headers, "link"),
    etag: header(headers, "etag"),
    lastModified: header(headers, "last-modified"),
    body,
    truncated,
  };
}
