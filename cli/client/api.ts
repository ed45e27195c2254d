import { Readable } from "node:stream";
import { type Dispatcher, request } from "undici";
import type { z } from "zod";
import { withAboutAddress } from "../../shared/contracts/contact.ts";
import { EXIT, Failure } from "../failure.ts";
import { printable } from "../terminal.ts";

export interface Connection {
  /** The server's base address, with no final slash. */
  server: string;
  apiKey?: string;
}

export interface ApiRequest {
  method: "GET" | "POST" | "PATCH" | "DELETE";
  path: string;
  json?: unknown;
  bytes?: Uint8Array;
  /** Called with the number of bytes sent so far. */
  onSent?(count: number): void;
}

/** A problem+json response from the server. */
export class ApiError extends Failure {
  readonly status: number;
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message, status === 503 ? EXIT.unreachable : EXIT.failed);
    this.status = status;
    this.code = code;
  }
}

const TIMEOUT_MS = 120_000;
const CHUNK_BYTES = 128 * 1024;

function unreachable(server: string, error: unknown): Failure {
  const reason = error instanceof Error ? error.message || ("code" in error && error.code) : error;
  return new Failure(
    `Could not reach the reweb server at ${server} (${reason}). Start it with "reweb start", or name another with --server or REWEB_SERVER.`,
    EXIT.unreachable,
  );
}

function notReweb(server: string, what: string): string {
  return `${server} ${what}. Check that --server or REWEB_SERVER is the address of a reweb server.`;
}

async function readJson(server: string, response: Dispatcher.ResponseData): Promise<unknown> {
  const text = await response.body.text().catch((error) => Promise.reject(unreachable(server, error)));
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function failureFrom(server: string, response: Dispatcher.ResponseData): Promise<Failure> {
  const { statusCode: status, headers } = response;
  const { code, detail }: { code?: unknown; detail?: unknown } = Object(await readJson(server, response));
  if (typeof code === "string" && typeof detail === "string") {
    const wait = status === 429 && Number(headers["retry-after"]);
    return new ApiError(
      status,
      code,
      printable(`${withAboutAddress(detail, server)} (${code}${wait ? `; try again in ${wait} s` : ""})`),
    );
  }
  if (status >= 502 && status <= 504) return unreachable(server, `HTTP ${status}`);
  const what = headers.location ? `redirects to ${headers.location}` : `answered with HTTP ${status}`;
  return new Failure(printable(notReweb(server, what)));
}

function bodyOf({ json, bytes, onSent }: ApiRequest): string | Readable | undefined {
  function* chunks(all: Uint8Array) {
    for (let start = 0; start < all.length; start += CHUNK_BYTES) {
      yield all.subarray(start, start + CHUNK_BYTES);
      onSent?.(Math.min(start + CHUNK_BYTES, all.length));
    }
  }
  return json === undefined ? bytes && Readable.from(chunks(bytes), { objectMode: false }) : JSON.stringify(json);
}

/** Returns a 2xx answer with its body unread. Redirects are not followed, so a key goes only where it was meant to. */
export async function send({ server, apiKey }: Connection, call: ApiRequest): Promise<Dispatcher.ResponseData> {
  const response = await request(server + call.path, {
    method: call.method,
    headers: {
      "user-agent": "reweb-cli",
      ...(apiKey && { authorization: `Bearer ${apiKey}` }),
      ...(call.json !== undefined && { "content-type": "application/json" }),
      ...(call.bytes && { "content-length": String(call.bytes.length) }),
    },
    body: bodyOf(call),
    headersTimeout: TIMEOUT_MS,
    bodyTimeout: TIMEOUT_MS,
  }).catch((error) => Promise.reject(unreachable(server, error)));
  if (response.statusCode >= 300) throw await failureFrom(server, response);
  return response;
}

export async function callApi<T>(
  connection: Connection,
  call: ApiRequest,
  shape: z.ZodType<T>,
): Promise<{ status: number; body: T }> {
  const response = await send(connection, call);
  const parsed = shape.safeParse(await readJson(connection.server, response));
  if (!parsed.success) throw new Failure(notReweb(connection.server, `gave an unexpected answer to ${call.path}`));
  return { status: response.statusCode, body: parsed.data };
}
