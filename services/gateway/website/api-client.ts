import { Problem, unavailable } from "../../../shared/contracts/problem.ts";
import type { Handler, RequestMeta } from "../../../shared/http/handler.ts";
import { withTimeout } from "../../../shared/service/async/timeout.ts";
import type { TakeTurn } from "./turns.ts";
import { refusalForVisitors } from "./visitors-words.ts";

/** The public API, called on behalf of one visitor. An error response is thrown as a Problem. */
export interface Api {
  get<T>(path: string): Promise<T>;
  send<T>(method: "POST" | "PATCH" | "DELETE", path: string, body?: object): Promise<T>;
  upload<T>(path: string, body: ReadableStream<Uint8Array>): Promise<T>;
  download(path: string): Promise<Response>;
}

const PATIENCE_MS = 300;
const LARGE_ANSWER_BYTES = 128 * 1024;

const serviceUnavailable = () => unavailable("A part of reweb is not answering.");

export function apiClient(handle: Handler, meta: RequestMeta, key?: string, takeTurn?: TakeTurn): Api {
  async function call(path: string, init: RequestInit & { duplex?: "half" } = {}, mayFollow = true): Promise<Response> {
    const headers = key === undefined ? undefined : { authorization: `Bearer ${key}` };
    const response = await handle(new Request(`http://localhost${path}`, { ...init, headers }), { ...meta });
    if (response.ok) return response;
    const movedFeed = response.status === 301 && /\/feed\/.*/.exec(response.headers.get("location") ?? "")?.[0];
    if (movedFeed && mayFollow) return call(movedFeed, init, false);
    const { status, code, detail, tried } = await response.json().catch(() => ({}));
    if (typeof detail !== "string" || status === 500) throw serviceUnavailable();
    const message = refusalForVisitors(code, detail);
    throw new Problem(status, code, message, Number(response.headers.get("retry-after")) || undefined).withTried(tried);
  }

  async function read<T>(pending: Promise<Response>): Promise<T> {
    const response = await pending;
    return response.status === 204
      ? (undefined as T)
      : response.json().catch(() => Promise.reject(serviceUnavailable()));
  }

  /** Only reads wait for a turn: a refusal after a write would hide that it was done. */
  async function inTurnIfLarge(response: Response): Promise<Response> {
    const bytes = await response.arrayBuffer().catch(() => Promise.reject(serviceUnavailable()));
    if (bytes.byteLength > LARGE_ANSWER_BYTES) await takeTurn?.();
    return new Response(bytes);
  }

  return {
    get: (path) => read(call(path).then(inTurnIfLarge)),
    send: (method, path, body) => read(call(path, { method, body: body && JSON.stringify(body) })),
    upload: (path, body) => read(call(path, { method: "POST", body, duplex: "half" })),
    download: (path) => call(path),
  };
}

export interface List<Item> {
  items: Item[];
  next_cursor: string | null;
}

/** Returns a Problem instead of throwing it, so that a page can show it beside its form. */
export function catchProblem<T>(work: Promise<T>): Promise<T | Problem> {
  return work.catch((error) => (error instanceof Problem ? error : Promise.reject(error)));
}

/** Returns undefined instead of throwing a Problem, for data that a page can do without. */
export async function optional<T>(work: Promise<T>): Promise<T | undefined> {
  const result = await catchProblem(work);
  return result instanceof Problem ? undefined : result;
}

/** Like `optional`, and it waits only a moment, for data that a page should not be slowed by. */
export function briefly<T>(work: Promise<T>): Promise<T | undefined> {
  return optional(withTimeout(work, PATIENCE_MS, serviceUnavailable));
}

/** Checks an id that came from a form, so that it cannot change the path to another route. */
export function pathWithId(collection: string, id: string): string {
  if (/^[\w-]{1,64}$/.test(id)) return `${collection}/${id}`;
  throw new Problem(404, "id_unknown", "That does not exist. Go back and reload the page.");
}
