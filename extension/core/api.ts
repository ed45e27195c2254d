import { withAboutAddress } from "../../shared/contracts/contact.ts";
import { Problem, type ProblemStatus } from "../../shared/contracts/problem.ts";
import { visitorWording } from "./wording.ts";

interface Connection {
  server: string;
  key?: string;
}

export type Send = <Body>(
  connection: Connection,
  method: string,
  path: string,
  body?: object,
) => Promise<{ status: number; body: Body }>;

// Above the 10 s that the server may spend on a proof, and below the 30 s after which Chrome ends a waiting worker.
const TIMEOUT_MS = 25_000;

/** Throws only `Problem`s. A response that is not a reweb server's, such as a hotel's login page, is `unreachable`. */
export const send: Send = async ({ server, key }, method, path, body) => {
  const response = await fetch(server + path, {
    method,
    headers: { ...(key && { authorization: `Bearer ${key}` }), ...(body && { "content-type": "application/json" }) },
    body: body && JSON.stringify(body),
    credentials: "omit",
    referrerPolicy: "no-referrer",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  if (response?.status === 204) return { status: 204, body: undefined };
  const answer = await response?.json().catch(() => undefined);
  if (response?.ok && typeof answer === "object" && answer !== null) return { status: response.status, body: answer };
  if (response && typeof answer?.code === "string" && typeof answer.detail === "string") {
    const message = withAboutAddress(visitorWording(answer.code, answer.detail), server);
    throw new Problem(response.status as ProblemStatus, answer.code, message);
  }
  throw unreachable(server);
};

export function unreachable(server: string): Problem {
  return new Problem(503, "unreachable", `Could not reach ${server}.`);
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof Problem && error.status === status;
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof Problem && error.code === code;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
