import { finished } from "node:stream/promises";
import { Busboy } from "@fastify/busboy";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { withTimeout } from "../../../shared/service/async/timeout.ts";

/** The largest file, and what to tell somebody who sends a larger one. */
interface FileLimit {
  bytes: number;
  advice: string;
}

const PARSER_TIMEOUT_MS = 10_000;

const unreadable = () => new Problem(400, "body_unreadable", "The file did not arrive whole. Choose it again.");

function checkSize(bodyBytes: number, { bytes, advice }: FileLimit): void {
  // The body also holds the multipart framing.
  if (bodyBytes <= bytes + LIMITS.bodyBytes) return;
  throw new Problem(413, "too_large", `The file is larger than ${bytes / 2 ** 20} MiB. ${advice}`);
}

/** Streams a multipart form's file to `send`. The request is read only as fast as `send` reads. */
export async function streamUpload<T>(
  request: Request,
  limit: FileLimit,
  send: (file: ReadableStream<Uint8Array>, name: string) => Promise<T>,
): Promise<T> {
  checkSize(Number(request.headers.get("content-length")), limit);
  let name = "";
  const chunks = fileChunks(request, limit, (given) => {
    name = given;
  });
  // The file's name has arrived once its first bytes have.
  const firstChunk = chunks.next().catch((error) => Promise.reject(error instanceof Problem ? error : unreadable()));
  const unsent = [await withTimeout(firstChunk, PARSER_TIMEOUT_MS, unreadable)];

  let failure: Problem | undefined;
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    try {
      const { done, value } = unsent.pop() ?? (await chunks.next());
      if (done) controller.close();
      else controller.enqueue(value);
    } catch (error) {
      failure = error instanceof Problem ? error : unreadable();
      controller.error(failure);
    }
  }
  const file = new ReadableStream({ pull }, { highWaterMark: 0 });
  return send(file, name).catch((error) => Promise.reject(failure ?? error));
}

async function* fileChunks(
  request: Request,
  limit: FileLimit,
  onName: (name: string) => void,
): AsyncGenerator<Uint8Array, void> {
  const parser = new Busboy({
    headers: { "content-type": request.headers.get("content-type") ?? "" },
    limits: { files: 1, fields: 0 },
  });
  const parsed: Uint8Array[] = [];
  let broken = false;
  const markBroken = () => {
    broken = true;
  };
  parser.on("file", (_field, file, name) => {
    onName(name ?? "");
    file.on("data", (chunk) => parsed.push(chunk)).on("error", markBroken);
  });
  const ended = finished(parser).catch(markBroken);
  const step = (work: Promise<unknown>) => withTimeout(work, PARSER_TIMEOUT_MS, unreadable);

  let size = 0;
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    checkSize(size, limit);
    await step(new Promise((written) => parser.write(chunk, written)));
    if (broken) throw unreadable();
    yield* parsed.splice(0);
  }
  parser.end();
  await step(ended);
  if (broken) throw unreadable();
  yield* parsed;
}
