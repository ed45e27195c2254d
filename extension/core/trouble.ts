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
  detail:
    "The reweb that you changed was deleted, or belongs to a site that you have signed out of. This note and these tags are published only if you reweb the page again.",
  refused: true,
};

/** What a failed try means for a queued entry. */
export function troubleOf(error: unknown): Trouble {
  if (!(error instanceof Problem)) return { detail: errorMessage(error), refused: false };
  if (error.code === ORPHANED.code) return ORPHANED;
  return { detail: error.message, refused: REFUSAL_STATUSES.includes(error.status), code: error.code };
}
