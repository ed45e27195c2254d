import { z } from "zod";
import { LIMITS } from "../contracts/limits.ts";
import type { Operation } from "../contracts/operation.ts";
import { Problem } from "../contracts/problem.ts";
import { storable } from "../contracts/text.ts";
import { withTimeout } from "../service/async/timeout.ts";

const utf8 = new TextDecoder("utf-8", { fatal: true });

interface BodyLimit {
  bytes: number;
  ms: number;
  /** A body that arrives more slowly than this is refused. */
  leastBytesPerSecond?: number;
  /** What to do about a body that is too large. */
  advice: string;
}

/** The minimum rate applies to each window separately, so a fast start does not excuse a stall later. */
const RATE_WINDOW_SECONDS = 10;

const DEFAULT_LIMIT: BodyLimit = { bytes: LIMITS.bodyBytes, ms: 10_000, advice: "Send less in one request." };

/** The limit on an operation's JSON body, which the gateway and the service both apply. */
export function bodyLimitOf(operation: Operation | undefined): BodyLimit {
  return operation?.bodyBytes ? { ...DEFAULT_LIMIT, bytes: operation.bodyBytes } : DEFAULT_LIMIT;
}

/** Refuses a body as soon as it is known to be too large, or once it has taken too long to arrive. */
export async function readBytes(request: Request, limit = DEFAULT_LIMIT): Promise<Uint8Array> {
  const length = request.headers.get("content-length");
  if (Number(length) > limit.bytes) throw tooLarge(limit);
  try {
    if (length === null || limit.leastBytesPerSecond) return await readChunks(request, limit);
    return new Uint8Array(await withTimeout(request.arrayBuffer(), limit.ms, () => tooSlow(limit)));
  } catch (error) {
    throw error instanceof Problem ? error : bodyBrokeOff();
  }
}

async function readChunks(request: Request, limit: BodyLimit): Promise<Uint8Array> {
  const { leastBytesPerSecond = 0 } = limit;
  const chunks: Uint8Array[] = [];
  let size = 0;
  let abandoned = false;
  let rateCheck: ReturnType<typeof setInterval> | undefined;

  async function collect(): Promise<void> {
    for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
      if (abandoned) return;
      size += chunk.length;
      if (size > limit.bytes) throw tooLarge(limit);
      chunks.push(chunk);
    }
  }

  const rateTooLow = new Promise<never>((_, reject) => {
    let sizeBefore = 0;
    rateCheck = setInterval(() => {
      if (size - sizeBefore < leastBytesPerSecond * RATE_WINDOW_SECONDS) reject(belowRate(leastBytesPerSecond));
      sizeBefore = size;
    }, RATE_WINDOW_SECONDS * 1000);
  });

  try {
    await withTimeout(Promise.race([collect(), rateTooLow]), limit.ms, () => tooSlow(limit));
    return Buffer.concat(chunks);
  } finally {
    // A refused client may stay connected, so free what it has sent.
    abandoned = true;
    chunks.length = 0;
    clearInterval(rateCheck);
  }
}

export function bodyBrokeOff(): Problem {
  return new Problem(400, "body_unreadable", "The body broke off. Send it again.");
}

function tooLarge({ bytes, advice }: BodyLimit): Problem {
  const size = bytes >= 2 ** 20 ? `${bytes / 2 ** 20} MiB` : `${bytes / 1024} KiB`;
  return new Problem(413, "too_large", `The body is larger than ${size}. ${advice}`);
}

function tooSlow({ ms }: BodyLimit): Problem {
  return new Problem(408, "too_slow", `The body did not arrive within ${ms / 1000} seconds. Send it again.`);
}

function belowRate(bytesPerSecond: number): Problem {
  const detail = `The body arrived at less than ${bytesPerSecond / 1024} KiB a second. Send it again on a faster connection.`;
  return new Problem(408, "too_slow", detail);
}

/** Reads JSON whatever its content type, because `curl -d` labels it as a form. An empty body is an empty object. */
export async function readJson<Schema extends z.ZodType>(
  request: Request,
  schema: Schema,
  limit = DEFAULT_LIMIT,
): Promise<z.output<Schema>> {
  const bytes = await readBytes(request, limit);
  let body: unknown;
  try {
    body = bytes.length === 0 ? {} : JSON.parse(utf8.decode(bytes));
  } catch {
    throw new Problem(400, "json_invalid", 'The body is not JSON in UTF-8. Send an object, like {"name": "value"}.');
  }
  return validated(schema, body, "field");
}

/** An empty parameter counts as absent, because forms send their blank fields. */
export function readQuery<Schema extends z.ZodObject>(url: string, schema: Schema): z.output<Schema> {
  const parameters = new URL(url).searchParams;
  const given: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(schema.shape)) {
    const values = parameters.getAll(name).map(storable).filter(Boolean);
    if (values.length > 0) given[name] = field instanceof z.ZodArray ? values : values[0];
  }
  return validated(schema, given, "parameter");
}

function validated<Schema extends z.ZodType>(schema: Schema, input: unknown, kind: string): z.output<Schema> {
  const result = schema.safeParse(input, { error: explain });
  if (result.success) return result.data;
  const messages = result.error.issues
    .slice(0, 5)
    .map(({ path, message }) =>
      path.length > 0 ? `The ${kind} ${path.join(".")} ${message}.` : `The body ${message}.`,
    );
  throw new Problem(422, `${kind}_invalid`, messages.join(" "));
}

function explain(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return "is missing. Add it";
  if (issue.code === "invalid_type") return `must be a JSON ${issue.expected}`;
  if (issue.code === "invalid_value") return `must be one of ${issue.values.join(", ")}`;
  if (issue.code === "too_big") return `must be no longer than ${issue.maximum}`;
  return "is not valid; /api/openapi.json describes it";
}
