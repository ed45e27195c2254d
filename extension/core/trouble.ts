import { Problem } from "../../shared/contracts/problem.ts";
import { errorMessage } from "./api.ts";
import type { Trouble } from "./state.ts";

const REFUSAL_STATUSES = [400, 403, 409, 410, 413, 422];

export const NOTE_CONFLICT: Trouble = {
  code: "note_conflict",
  detail: "Your reweb of this page has another note. Yours is not sent until you have seen both.",
  refused: true,
};

const ORPHANED: Trouble = {
  code: "reweb_unknown",
  detail: "Your earlier reweb of this page is gone. This note and these tags are published only if you reweb it again.",
  refused: true,
};

/** What a failed try means for a queued entry. */
export function troubleOf(error: unknown): Trouble {
  if (!(error instanceof Problem)) return { detail: errorMessage(error), refused: false };
  if (error.code === ORPHANED.code) return ORPHANED;
  return { detail: error.message, refused: REFUSAL_STATUSES.includes(error.status), code: error.code };
}
