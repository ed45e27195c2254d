export type ProblemStatus = 400 | 401 | 403 | 404 | 405 | 408 | 409 | 410 | 413 | 422 | 429 | 431 | 500 | 503;

/** One place where a proof was looked for. `found` and `advice` are whole sentences. */
export interface Attempt {
  place: string;
  found: string;
  advice: string;
}

/** A refusal that a person can act on: `code` is stable, and the message says what was wrong and what to do. */
export class Problem extends Error {
  readonly status: ProblemStatus;
  readonly code: string;
  readonly retryAfterSeconds: number | undefined;
  /** For a failed check of a site: the message's facts as a list. */
  tried: Attempt[] | undefined;

  constructor(status: ProblemStatus, code: string, detail: string, retryAfterSeconds?: number) {
    super(detail);
    this.status = status;
    this.code = code;
    this.retryAfterSeconds = retryAfterSeconds;
  }

  withTried(tried: Attempt[] | undefined): this {
    this.tried = tried;
    return this;
  }
}

export function unavailable(detail: string): Problem {
  return new Problem(503, "unavailable", `${detail} Try again in a moment.`, 1);
}

/** A 503 that asks for at least this long a wait is deliberate, and the gateway does not try another replica. */
export const BUSY_SECONDS = 2;

/** Refuses costly work that is past its share. */
export function busy(detail: string): Problem {
  return new Problem(503, "unavailable", `${detail} Try again in a moment.`, BUSY_SECONDS);
}

export function overloaded(service: string): Problem {
  return unavailable(`The ${service} service has too many requests under way.`);
}
