import { cleanNote, splitTags } from "../../shared/contracts/text.ts";
import { isOrphaned } from "../core/entries.ts";
import { merge, type NoteAndTags, sameNoteAndTags } from "../core/note-and-tags.ts";
import type { SaveResult } from "../core/queue.ts";
import type { QueuedReweb } from "../core/state.ts";
import { captionedNote } from "../ui/captioned-note.ts";
import { errorLine, field, form, h, setChildren, setText } from "../ui/dom.ts";
import { storeUnsavedEdit, type UnsavedEdit } from "./unsaved-edits.ts";

/** The form for the note and tags. Unsaved text is stored, so that it survives closing the popup. */
export function createEditor(
  url: string,
  unsavedEdit: UnsavedEdit,
  save: (words: NoteAndTags, base: NoteAndTags) => Promise<SaveResult>,
) {
  const note = h("textarea", { id: "note", rows: 4, dir: "auto", placeholder: "Why is it worth reading?" });
  const tags = h("input", { id: "tags", dir: "auto", autocomplete: "off" });
  const progress = h("span", { className: "hint", role: "status" });
  const otherNote = h("div", { role: "status", className: "other-note" });
  const saveButton = h("button", { className: "primary" }, "Save");
  const { line, run } = errorLine();
  let { base, conflict = false } = unsavedEdit;
  let queued: QueuedReweb | undefined;
  let shownRival: string | undefined;
  let shown = unsavedEdit.typed;
  let latest: NoteAndTags | undefined;
  let saving = false;
  let hasSaved = false;

  function typed(): NoteAndTags {
    const untouched = tags.value === shown.tags.join(", ");
    return { note: cleanNote(note.value) ?? "", tags: untouched ? shown.tags : splitTags(tags.value, shown.tags) };
  }

  function display(words: NoteAndTags): void {
    const before = typed();
    if (words.note !== before.note) note.value = words.note;
    if (words.tags.join("\n") !== before.tags.join("\n")) tags.value = words.tags.join(", ");
    shown = words;
  }

  function storeUnsaved(): void {
    const unsaved = !sameNoteAndTags(typed(), base);
    void storeUnsavedEdit(url, unsaved ? { base, typed: typed(), conflict } : undefined);
    showProgress(unsaved);
    showRival(queued?.rivalNote ?? (conflict && unsaved ? base.note : undefined));
  }

  function showProgress(unsaved: boolean): void {
    if (saving) return;
    const saved = queued ? "Kept in this browser, not sent yet" : "Saved";
    setText(progress, unsaved ? "Not saved yet" : hasSaved ? saved : "");
  }

  function showRival(rival: string | undefined): void {
    if (rival === shownRival) return;
    shownRival = rival;
    const caption = "Your reweb has this other note. Save replaces it with the one above.";
    setChildren(otherNote, rival && captionedNote(caption, rival));
  }

  /** Tells the form whether its reweb still waits in the queue. */
  function setQueued(entry: typeof queued): void {
    queued = entry;
    setText(saveButton, entry && isOrphaned(entry) ? "Reweb it again" : "Save");
    showProgress(!sameNoteAndTags(typed(), base));
    if (entry?.rivalNote !== undefined || !conflict) showRival(entry?.rivalNote);
  }

  /** Takes `words` as what is saved, and keeps the changes that were typed since `from`. */
  function adopt(words: NoteAndTags, from: NoteAndTags): void {
    const result = merge(from, typed(), words);
    display(result.merged);
    conflict ||= result.conflict;
    base = words;
  }

  /** Merges the saved note and tags into the form, keeping what was typed meanwhile. */
  function rebase(words: NoteAndTags): void {
    if (latest && sameNoteAndTags(latest, words)) return;
    latest = words;
    if (saving) return;
    adopt(words, base);
    storeUnsaved();
  }

  async function submit(): Promise<void> {
    const sent = typed();
    saving = true;
    setText(progress, "Saving…");
    try {
      const result = await save(sent, base);
      conflict = false;
      adopt(result.stored, result.conflict ? base : sent);
      hasSaved = !result.conflict;
    } finally {
      saving = false;
      storeUnsaved();
    }
  }

  note.value = shown.note;
  tags.value = shown.tags.join(", ");
  // A quote must outlast a popup that closes before the server answers.
  if (!sameNoteAndTags(shown, base)) void storeUnsavedEdit(url, unsavedEdit);

  const element = form(
    () => run(submit, saveButton),
    field("Note", note, "Markdown"),
    otherNote,
    field("Tags", tags, "with commas between"),
    line,
    h("div", { className: "row" }, saveButton, progress),
  );
  element.addEventListener("input", () => storeUnsaved());
  element.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) element.requestSubmit();
  });
  return { element, rebase, setQueued, focus: () => note.focus() };
}
