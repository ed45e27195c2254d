import { expect, test } from "vitest";
import { merge, NO_NOTE_OR_TAGS } from "./note-and-tags.ts";

const noted = (note: string) => ({ note, tags: [] });

test("the side that changed wins", () => {
  const base = { note: "Old", tags: ["a", "b"] };
  const changed = { note: "", tags: ["B", "c"] };
  expect(merge(base, changed, base)).toEqual({ merged: changed, conflict: false });
  expect(merge(base, base, changed)).toEqual({ merged: changed, conflict: false });
});

test("when both wrote, the tags are joined and the notes conflict", () => {
  const mine = { note: "Mine", tags: ["Sea", "new"] };
  const result = merge(NO_NOTE_OR_TAGS, mine, { note: "Theirs", tags: ["sea"] });
  expect(result).toEqual({ merged: { note: "Mine", tags: ["sea", "new"] }, conflict: true });
});

test.each([
  ["", "> Quote\n>\n> More", "Theirs", "Theirs\n\n> Quote\n>\n> More"],
  ["", "> Quote", "Theirs\n\n> Quote", "Theirs\n\n> Quote"],
  ["Old", "Old\n\n> Quote", "New", "New\n\n> Quote"],
  ["Old", "Fixed", "Old\n\n> Quote", "Fixed\n\n> Quote"],
  ["", "Theirs, and mine", "Theirs", "Theirs, and mine"],
  ["Teh", "The", "The", "The"],
  ["One. Two.", "One. Two. Three.", "One.", undefined],
  ["", "The end", "Teh end", undefined],
])("from %j, my %j and their %j give %j", (base, mine, theirs, expected) => {
  const { merged, conflict } = merge(noted(base), noted(mine), noted(theirs));
  expect(conflict ? undefined : merged.note).toBe(expected);
});
