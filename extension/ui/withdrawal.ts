import { isOrphaned } from "../core/entries.ts";
import type { Withdrawal } from "../core/queue.ts";
import type { QueuedReweb } from "../core/state.ts";

/** What the popup and the set-up page say after Undo, Cancel or Remove. */
export const WITHDRAWAL_WORDING: Record<Withdrawal, { heading: string; text: string }> = {
  cancelled: { heading: "Cancelled", text: "It was not sent, and will not be tried again." },
  undone: { heading: "Undone", text: "This page is no longer in your feed." },
  stays: {
    heading: "Still rewebbed",
    text: "This page is in your feed, and nothing more is sent. You can delete it on the website.",
  },
  unknown: {
    heading: "It may have arrived",
    text: "It will not be tried again, but an earlier try got no answer. If it shows on the website, delete it there.",
  },
  editCancelled: {
    heading: "Change cancelled",
    text: "It will not be tried again. The website shows the note and tags that your reweb has now.",
  },
};

/** The command behind Cancel and Remove. For a waiting change they must not delete the reweb, as Undo does. */
export function cancelCommand(entry: QueuedReweb): "cancelEdit" | "withdraw" {
  return entry.editOf && !isOrphaned(entry) ? "cancelEdit" : "withdraw";
}
