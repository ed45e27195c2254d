import { expectedWords, isBlocked, isOrphaned } from "../core/entries.ts";
import { sendCommand } from "../core/messages.ts";
import { joinNotes, type NoteAndTags } from "../core/note-and-tags.ts";
import type { QueuedReweb } from "../core/state.ts";
import { captionedNote } from "../ui/captioned-note.ts";
import { button, type Child, errorLine, h, link, setText } from "../ui/dom.ts";
import { cancelCommand, WITHDRAWAL_WORDING } from "../ui/withdrawal.ts";
import { card } from "./components.ts";

const { line, run, action } = errorLine();
const removal = h("p", { className: "notice", role: "status" });

/** These lines stand outside the list, so that they outlast its last entry. */
export const queueMessages = h("div", {}, line, removal);

async function remove(entry: QueuedReweb): Promise<void> {
  const { id, url, title } = entry;
  const { heading, text } = WITHDRAWAL_WORDING[await sendCommand(cancelCommand(entry), id)];
  setText(removal, `${heading}: ${title ?? url}. ${text}`);
}

function noteChoice({ id, words }: QueuedReweb, rivalNote: string): Child[] {
  const choice = (label: string, note: string) =>
    button(label, () => run(() => sendCommand("edit", id, { ...words, note }, words)));
  return [
    captionedNote("The published note", rivalNote),
    h(
      "div",
      { className: "row" },
      choice("Use mine", words.note),
      choice("Use both", joinNotes(rivalNote, words.note)),
      choice("Keep the published one", rivalNote),
    ),
  ];
}

function rewebAgainChoice(id: string, words: NoteAndTags): HTMLElement {
  const choice = (label: string, note: string) =>
    button(label, () => run(() => sendCommand("rewebAgain", id, { ...words, note }, words)));
  return h(
    "div",
    { className: "row" },
    choice("Reweb it again", words.note),
    words.note !== "" && choice("Reweb it without the note", ""),
  );
}

function entryItem(entry: QueuedReweb, canSend: boolean): HTMLElement {
  const { id, url, title, trouble, rivalNote } = entry;
  const words = isOrphaned(entry) ? expectedWords(entry) : entry.words;
  const removeButton = action("Remove", "Removing…", () => remove(entry));
  removeButton.ariaLabel = `Remove ${title ?? url}`;
  const details = h(
    "div",
    { className: "stack" },
    link(url, title ?? url),
    canSend && trouble && h("p", { className: "hint" }, `${trouble.refused ? "Not sent. " : ""}${trouble.detail}`),
    words.note !== "" && captionedNote("Your note", words.note),
    words.tags.length > 0 && captionedNote("Your tags", words.tags.join(", ")),
    isOrphaned(entry) && rewebAgainChoice(id, words),
    ...(rivalNote === undefined ? [] : noteChoice(entry, rivalNote)),
  );
  return h("li", {}, details, removeButton);
}

export function queueView(queue: QueuedReweb[], canSend: boolean): Child[] {
  const list = (entries: QueuedReweb[]) =>
    h("ul", { className: "queue" }, ...entries.map((entry) => entryItem(entry, canSend)));
  const waiting = queue.filter((entry) => !isBlocked(entry));
  const blocked = queue.filter(isBlocked);
  const sendNow = action("Send now", "Sending…", () => sendCommand("sendNow"));
  const next = canSend ? h("div", {}, sendNow) : h("p", {}, "These go to the site that you connect next.");
  return [
    // Below the list, a second click on Send now could land on a choice that the first one brought up.
    waiting.length > 0 && card(`${waiting.length} waiting to be sent`, next, list(waiting)),
    blocked.length > 0 && card("Blocked, and not tried again", list(blocked)),
  ];
}
