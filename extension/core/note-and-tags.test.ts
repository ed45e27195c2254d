import { expect, test } from "vitest";
import { merge, NO_NOTE_OR_TAGS } from "./note-and-tags.ts";

test("the side that changed wins", () => {
  const base = { note: "Old", tags: ["a", "b"] };
  const changed = { note: "", tags: ["B", "c"] };
  expect(merge(base, changed, base)).toEqual(changed);
  expect(merge(base, base, changed)).toEqual(changed);
});

test("when both wrote, both are kept, once", () => {
  const mine = { note: "Mine", tags: ["Sea", "new"] };
  const merged = merge(NO_NOTE_OR_TAGS, mine, { note: "Theirs", tags: ["sea"] });
  expect(merged).toEqual({ note: "Theirs\n\nMine", tags: ["sea", "new"] });
  expect(merge(NO_NOTE_OR_TAGS, mine, merged)).toEqual(merged);
});
