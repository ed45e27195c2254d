import type { Dispatcher } from "undici";

interface Answer {
  response: Response;
  /** The replica is closing its connections, as it does when it drains. */
  closing: boolean;
}

export class ExchangeFailure extends Error {
  /** Whether any of the request may have reached the replica. */
  readonly sent: boolean;

  constructor(cause: Error, sent: boolean) {
    super(cause.message, { cause });
    this.sent = sent;
  }
}

/** Hop-by-hop headers, and those that the gateway sets itself. */
const DROPPED_HEADERS = new Set(["connection", "keep-alive", "transfer-encoding", "date", "x-request-id"]);

/** An answer with a Content-Length up to this is buffered, so the request can be retried if it breaks off. */
const MAX_BUFFERED_BYTES = 256 * 1024;

/** Sends one request to one replica, with undici's `dispatch`, which costs far less than `fetch`. */
export function exchange(pool: Dispatcher, options: Dispatcher.DispatchOptions): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const headers: Record<string, string> = {};
    let status = 0;
    let sent = false;
    let closing = false;
    let stream: ReadableStreamDefaultController<Uint8Array> | undefined;
    const answer = (body: BodyInit | null) => resolve({ response: new Response(body, { status, headers }), closing });

    pool.dispatch(options, {
      onRequestStart() {
        sent = true;
      },
      onResponseStart(controller, statusCode, received) {
        if (statusCode < 200) return;
        status = statusCode;
        closing = received.connection === "close" && options.method !== "HEAD";
        for (const name in received) if (!DROPPED_HEADERS.has(name)) headers[name] = String(received[name]);
        const bodiless = status === 204 || status === 304 || options.method === "HEAD";
        if (bodiless || Number(received["content-length"]) <= MAX_BUFFERED_BYTES) return;
        answer(
          new ReadableStream<Uint8Array>({
            start(started) {
              stream = started;
            },
            pull: () => controller.resume(),
            cancel: () => controller.abort(new Error("The client went away")),
          }),
        );
      },
      onResponseData(controller, chunk) {
        // undici delivers an empty chunk on resume. Pausing again for that chunk would stall the stream for good.
        if (chunk.length === 0) return;
        if (!stream) return void chunks.push(chunk);
        stream.enqueue(chunk);
        if ((stream.desiredSize ?? 0) <= 0) controller.pause();
      },
      onResponseEnd() {
        if (stream) return stream.close();
        answer(chunks.length > 1 ? Buffer.concat(chunks) : ((chunks[0] as Buffer<ArrayBuffer> | undefined) ?? null));
      },
      onResponseError(_controller, error) {
        if (stream) stream.error(error);
        else reject(new ExchangeFailure(error, sent));
      },
    });
  });
}
