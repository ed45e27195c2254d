import { cleanNote, cleanTags } from "../../shared/contracts/text.ts";
import { merge, type NoteAndTags, sameNoteAndTags } from "../core/note-and-tags.ts";
import { errorLine, field, form, h, setText } from "../ui/dom.ts";
import { storeUnsavedEdit, type UnsavedEdit } from "./unsaved-edits.ts";

/** The form for the note and tags. Unsaved text is stored, so that it survives closing the popup. */
export function createEditor(
  url: string,
  unsavedEdit: UnsavedEdit,
  save: (words: NoteAndTags) => Promise<NoteAndTags>,
) {
  const note = h("textarea", { id: "note", rows: 4, dir: "auto", placeholder: "Why is it worth reading?" });
  const tags = h("input", { id: "tags", dir: "auto", autocomplete: "off" });
  const progress = h("span", { className: "hint", role: "status" });
  const { line, run } = errorLine();
  let { base } = unsavedEdit;
  let shown = unsavedEdit.typed;
  let latest: NoteAndTags | undefined;
  let saving = false;
  let hasSaved = false;

  function typed(): NoteAndTags {
    // A tag that came from elsewhere may hold a comma.
    const untouched = tags.value === shown.tags.join(", ");
    return { note: cleanNote(note.value) ?? "", tags: untouched ? shown.tags : cleanTags(tags.value.split(",")) };
  }

  function display(words: NoteAndTags): void {
    const before = typed();
    if (words.note !== before.note) note.value = words.note;
    if (words.tags.join("\n") !== before.tags.join("\n")) tags.value = words.tags.join(", ");
    shown = words;
  }

  function storeUnsaved(): void {
    const unsaved = !sameNoteAndTags(typed(), base);
    void storeUnsavedEdit(url, unsaved ? { base, typed: typed() } : undefined);
    setText(progress, unsaved ? "Not saved yet" : hasSaved ? "Saved" : "");
  }

  /** Merges the saved note and tags into the form, keeping what was typed meanwhile. */
  function rebase(words: NoteAndTags): void {
    if (latest && sameNoteAndTags(latest, words)) return;
    latest = words;
    if (saving) return;
    display(merge(base, typed(), words));
    base = words;
    storeUnsaved();
  }

  async function submit(): Promise<void> {
    const sent = typed();
    saving = true;
    setText(progress, "Saving…");
    try {
      const stored = await save(sent);
      display(merge(sent, typed(), stored));
      base = stored;
      hasSaved = true;
    } finally {
      saving = false;
      storeUnsaved();
    }
  }

  note.value = shown.note;
  tags.value = shown.tags.join(", ");
  const element = form(
    () => run(submit),
    field("Note", note, "Markdown"),
    field("Tags", tags, "with commas between"),
    line,
    h("div", { className: "row" }, h("button", { className: "primary" }, "Save"), progress),
  );
  element.addEventListener("input", () => storeUnsaved());
  element.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) element.requestSubmit();
  });
  return { element, rebase, focus: () => note.focus() };
}
