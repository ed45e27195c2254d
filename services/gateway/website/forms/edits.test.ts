import { expect, test } from "vitest";
import { planEdit } from "./edits.ts";

const before = JSON.stringify({ title: "Old", note: "Old note" });

test("a field that the form left alone keeps its newer text", () => {
  expect(planEdit(before, { title: "Mine", note: "Old note" }, { title: "Old", note: "Newer" })).toEqual({
    changes: { title: "Mine" },
    newer: undefined,
    merged: { title: "Mine", note: "Newer" },
  });
});

test.each(["Mine", ""])("a field that was changed to %j, and also elsewhere, gives both texts", (note) => {
  const { newer, merged } = planEdit(before, { title: "Old", note }, { title: "Old", note: "Newer" });
  expect([newer, merged]).toEqual([{ note: "Newer" }, { title: "Old", note }]);
});

test("a change that is saved already is no conflict", () => {
  const edit = planEdit(before, { title: "Mine ", note: "Old note" }, { title: "Mine", note: "Old note" });
  expect([edit.changes, edit.newer]).toEqual([{}, undefined]);
});

test.each(["", "{", "[1]", '{"title":1}'])("with %j for what it was shown with, a form saves what differs", (field) => {
  const edit = planEdit(field, { title: "Mine", note: "Same" }, { title: "Saved", note: "Same" });
  expect([edit.changes, edit.newer]).toEqual([{ title: "Mine" }, undefined]);
});
