import { API } from "../../shared/contracts/api.ts";
import { type Handler, isRead, type RequestMeta } from "../../shared/http/handler.ts";
import { bodyBrokeOff, bodyLimitOf, readBytes } from "../../shared/http/input.ts";
import { createRouter } from "../../shared/http/router.ts";
import type { Service } from "../../shared/service/service.ts";

/** The only headers of a client's that a service sees. A service that needs another adds it here. */
const FORWARDED_HEADERS = ["authorization", "content-type", "accept-encoding", "if-none-match", "if-modified-since"];

/** What a service is given of a request, whether it runs in this process or in another. */
export interface Forwarded {
  headers: Record<string, string>;
  /** A function for an upload, which is streamed. Any other body has been read whole. */
  body?: Uint8Array | (() => AsyncGenerator<Uint8Array>);
}

const findOperation = createRouter(
  Object.values(API).flatMap((api) => Object.values(api).map((operation) => ({ operation }))),
);

/** Filters a request's headers and limits its body for `send`. The service itself limits an operation's `upload`. */
export function forwarding(
  send: (request: Request, meta: RequestMeta, forwarded: Forwarded) => ReturnType<Handler>,
): Handler {
  return (request, meta) => {
    const headers: Record<string, string> = { "x-request-id": meta.requestId, "x-forwarded-for": meta.client };
    for (const name of FORWARDED_HEADERS) {
      const value = request.headers.get(name);
      if (value !== null) headers[name] = value;
    }
    if (isRead(request)) return send(request, meta, { headers });

    const operation = findOperation(request)?.route?.operation;
    if (operation?.upload) {
      const length = request.headers.get("content-length");
      if (length !== null) headers["content-length"] = length;
      return send(request, meta, { headers, body: () => chunksOf(request) });
    }

    return readBytes(request, bodyLimitOf(operation)).then((body) => {
      headers["content-length"] = String(body.length);
      return send(request, meta, { headers, body });
    });
  };
}

/** Reads nothing until it is iterated, so a failure to connect leaves the body whole for the next replica. */
async function* chunksOf(request: Request): AsyncGenerator<Uint8Array> {
  try {
    if (request.body) yield* request.body.values({ preventCancel: true });
  } catch {
    throw bodyBrokeOff();
  }
}

/** A service in the gateway's own process, which gets the same requests as it would through `proxyTo`. */
export function inProcess(service: Service): Service {
  const handle = forwarding((request, meta, { headers, body }) => {
    const { method, url } = request;
    // A read has only these three parts. Constructing a whole Request cut cached feeds to 0.35x bare Hono on Node 20.
    if (body === undefined) return service.handle({ method, url, headers: new Headers(headers) } as Request, meta);
    const init = { method, headers, body: typeof body === "function" ? request.body : body, duplex: "half" };
    return service.handle(new Request(url, init as RequestInit), meta);
  });
  return { ...service, handle };
}
