import { cleanNote, cleanTags } from "../../shared/contracts/text.ts";
import { merge, sameWords, type Words } from "../core/note-and-tags.ts";
import { errorLine, field, form, h, say } from "../ui/dom.ts";
import { type Draft, keepDraft } from "./unsaved-edits.ts";

/** The note and tags. Whatever is typed and not saved is kept as the page's draft. */
export function createEditor(url: string, draft: Draft, save: (words: Words) => Promise<Words>) {
  const note = h("textarea", { id: "note", rows: 4, dir: "auto", placeholder: "Why is it worth reading?" });
  const tags = h("input", { id: "tags", dir: "auto", autocomplete: "off" });
  const progress = h("span", { className: "hint", role: "status" });
  const { line, attempt } = errorLine();
  let { base } = draft;
  let shown = draft.typed;
  let latest: Words | undefined;
  let saving = false;
  let hasSaved = false;

  function typed(): Words {
    // A tag that came from elsewhere may hold a comma.
    const untouched = tags.value === shown.tags.join(", ");
    return { note: cleanNote(note.value) ?? "", tags: untouched ? shown.tags : cleanTags(tags.value.split(",")) };
  }

  function display(words: Words): void {
    const before = typed();
    if (words.note !== before.note) note.value = words.note;
    if (words.tags.join("\n") !== before.tags.join("\n")) tags.value = words.tags.join(", ");
    shown = words;
  }

  function remember(): void {
    const unsaved = !sameWords(typed(), base);
    void keepDraft(url, unsaved ? { base, typed: typed() } : undefined);
    say(progress, unsaved ? "Not saved yet" : hasSaved ? "Saved" : "");
  }

  /** Takes in the reweb's saved words, without losing what was typed meanwhile. */
  function rebase(words: Words): void {
    if (latest && sameWords(latest, words)) return;
    latest = words;
    if (saving) return;
    display(merge(base, typed(), words));
    base = words;
    remember();
  }

  async function submit(): Promise<void> {
    const sent = typed();
    saving = true;
    say(progress, "Saving…");
    try {
      const stored = await save(sent);
      display(merge(sent, typed(), stored));
      base = stored;
      hasSaved = true;
    } finally {
      saving = false;
      remember();
    }
  }

  note.value = shown.note;
  tags.value = shown.tags.join(", ");
  const element = form(
    () => attempt(submit),
    field("Note", note, "Markdown"),
    field("Tags", tags, "with commas between"),
    line,
    h("div", { className: "row" }, h("button", { className: "primary" }, "Save"), progress),
  );
  element.addEventListener("input", () => remember());
  element.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) element.requestSubmit();
  });
  return { element, rebase, focus: () => note.focus() };
}
