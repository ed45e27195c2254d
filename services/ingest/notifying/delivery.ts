import { Problem } from "../../../shared/contracts/problem.ts";
import type { Outcome } from "../../../shared/jobs/worker.ts";
import { FetchError, type Fetched } from "../../../shared/outbound/fetcher.ts";

/** Why a request did not succeed, and whether another try might. */
export class DeliveryFailure extends Error {
  readonly outcome: Outcome<never>;

  constructor(message: string, isTransient: boolean, retryAfterSeconds?: number) {
    super(message);
    this.outcome = isTransient ? { status: "failed", retryAfterSeconds } : { status: "done" };
  }
}

/**
 * Resolves to an answer of success, and otherwise throws a DeliveryFailure. A 303 is a success: it is how a server
 * that has taken a form points to the result.
 */
export async function succeeded(request: Promise<Fetched>): Promise<Fetched> {
  const answer = await request.catch((error) => Promise.reject(asFailure(error)));
  const { url, status, retryAfterSeconds } = answer;
  if ((status >= 200 && status < 300) || status === 303) return answer;

  const isTransient = status >= 500 || status === 408 || status === 429;
  throw new DeliveryFailure(`${new URL(url).host} answered with status ${status}`, isTransient, retryAfterSeconds);
}

function asFailure(error: unknown): unknown {
  if (error instanceof FetchError) {
    return new DeliveryFailure(error.message, error.reason !== "refused" && error.reason !== "redirects");
  }
  if (error instanceof Problem && error.status === 429) {
    return new DeliveryFailure("you have sent many Webmentions in the last hour", true, error.retryAfterSeconds);
  }
  return error;
}
