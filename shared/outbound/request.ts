import type { LookupFunction } from "node:net";
import { Client } from "undici";
import { LIMITS } from "../contracts/limits.ts";
import { decompress, readLimited } from "./body.ts";
import { untilAborted } from "./fetch-error.ts";
import { header, type ResponseHeaders } from "./headers.ts";

export type HopResponse = { status: number; headers: ResponseHeaders; body: Uint8Array; truncated: boolean };

type HopOptions = {
  addresses: string[];
  ca: string | undefined;
  signal: AbortSignal;
  /** Makes the request a POST of this form. */
  form?: URLSearchParams;
  headers?: Record<string, string>;
  wantsBody(status: number, headers: ResponseHeaders): boolean;
};

const REQUEST_HEADERS = {
  "user-agent": "Mozilla/5.0 (compatible; reweb; +https://reweb.rewildtheweb.org)",
  accept: "text/html,application/xhtml+xml,*/*;q=0.8",
  "accept-encoding": "gzip, deflate, br",
};

const FORM_HEADERS = { "content-type": "application/x-www-form-urlencoded" };

/** One request on a connection of its own, made to the addresses that were checked and to no others. */
export async function requestOnce(url: URL, options: HopOptions): Promise<HopResponse> {
  const { addresses, ca, signal, form, wantsBody } = options;
  const client = new Client(url.origin, {
    maxHeaderSize: 64 * 1024,
    connect: { lookup: pinnedTo(addresses), autoSelectFamily: true, timeout: LIMITS.fetchMs, ca, signal },
  });
  try {
    const request = client.request({
      method: form ? "POST" : "GET",
      path: url.pathname + url.search,
      headers: { ...REQUEST_HEADERS, ...(form && FORM_HEADERS), ...options.headers },
      body: form?.toString(),
      signal,
    });
    // undici acts on the signal only once it has connected.
    const { statusCode: status, headers, body } = await untilAborted(request, signal);
    // Closing the connection fails an unread body, which must not be an uncaught error.
    body.on("error", () => {});
    if (!wantsBody(status, headers)) return { status, headers, body: new Uint8Array(), truncated: false };
    return { status, headers, ...(await decompress(await readLimited(body), header(headers, "content-encoding"))) };
  } finally {
    await client.destroy();
  }
}

function pinnedTo(addresses: string[]): LookupFunction {
  const all = addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 }));
  // Call back asynchronously, or net.connect could throw a connection error before anything listens for it.
  return (_name, options, callback) =>
    setTimeout(() => (options.all ? callback(null, all) : callback(null, all[0]?.address ?? "", all[0]?.family)));
}
