import { isBlocked, isOrphaned, showsRememberedWords } from "../core/entries.ts";
import type { QueuedReweb, SendOutcome, Trouble } from "../core/state.ts";
import type { Status } from "./layout.ts";

type Report = [heading: string, mood: Status, notice: string];

/** What the popup says about its page. */
export function statusOf(revoked: boolean, entry?: QueuedReweb, outcome?: SendOutcome): Report {
  if (revoked) return ["Your key no longer works", "waiting", "What waits is kept, and is sent once you set up again."];
  if (entry?.trouble) return troubleReport(entry, entry.trouble);
  if (outcome) return outcomeReport(outcome);
  if (entry) return ["Rewebbing…", "plain", ""];
  return ["This window is out of date", "plain", "Click the reweb button on the page again. What you typed is kept."];
}

function troubleReport(entry: QueuedReweb, { detail, refused }: Trouble): Report {
  if (isBlocked(entry)) return ["This page is blocked", "waiting", `${detail} It will not be tried again.`];
  if (isOrphaned(entry)) return ["No longer in your feed", "waiting", detail];
  if (entry.rivalNote !== undefined) return ["There are two notes", "waiting", ""];
  if (refused) return ["The server refused this", "waiting", detail];
  return ["Waiting to be sent", "waiting", `${detail} ${whatHappensNext(entry)}`];
}

function whatHappensNext(entry: QueuedReweb): string {
  if (entry.editOf) return "Your change will be sent by itself.";
  if (!showsRememberedWords(entry)) return "It will be sent by itself.";
  return "It will be sent by itself, unless you have deleted your earlier reweb of this page. Then it waits for you to choose.";
}

function outcomeReport({ created, found }: SendOutcome): Report {
  if (created || found === "nothing") return ["Rewebbed", "done", ""];
  if (found === "import") return ["Rewebbed", "done", "You had imported this page. It is now at the top of your feed."];
  return [found === "unknown" ? "In your feed" : "Already rewebbed", "done", ""];
}
