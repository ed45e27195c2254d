import { expect, test } from "vitest";
import { noteHtml } from "../../../../shared/html/note.ts";
import { firstWords } from "./excerpt.ts";
import { budgetNotes, type ListedNote } from "./note-budget.ts";

const PARAGRAPH = `${"Some plain words. ".repeat(20)}And *one* [link](https://example.com/a?b&c).`;
const ORDINARY = `${PARAGRAPH}\n\n> ${PARAGRAPH}\n\n- one\n- two\n- three\n\n${PARAGRAPH}`;
const lines = (count: number) => "a\n".repeat(count);

function notesOf(siteUrl: string, note: string, count: number): ListedNote[] {
  const html = noteHtml(note);
  return Array.from({ length: count }, () => ({ siteUrl, note, noteHtml: html }));
}

const wholeIn = (notes: ListedNote[], isCut = budgetNotes(notes)) => notes.filter((note) => !isCut(note));

test.each([
  ["several paragraphs", ORDINARY, 30],
  ["the longest prose", "Some plain words. ".repeat(277), 30],
  ["a long poem", lines(200), 19],
  ["ampersands", "&".repeat(5000), 2],
  ["2,500 lines", lines(2500), 0],
])("a list of 30 notes of %s", (_, note, whole) => {
  expect(wholeIn(notesOf("a", note, 30))).toHaveLength(whole);
});

test("ordinary notes are whole, whatever else the list holds", () => {
  const ordinary = notesOf("a", ORDINARY, 120);
  const isCut = budgetNotes([...notesOf("a", lines(200), 15), ...notesOf("b", lines(200), 15), ...ordinary]);
  expect(wholeIn(ordinary, isCut)).toHaveLength(120);
});

test("one member's many long notes leave room for another's longer one", () => {
  const [many, one] = [notesOf("a", lines(200), 29), notesOf("b", lines(600), 1)];
  const isCut = budgetNotes([...many, ...one]);
  expect([wholeIn(many, isCut).length, wholeIn(one, isCut).length]).toEqual([14, 1]);
});

test.each([
  ["several paragraphs", ORDINARY, 30],
  ["2,500 lines", lines(2500), 0],
  ["references to a long link", `${"[a] ".repeat(200)}\n\n[a]: https://example.com/${"a".repeat(180)}`, 1],
])("notes of %s are judged without their HTML", (_, note, whole) => {
  expect(wholeIn(Array.from({ length: 30 }, () => ({ siteUrl: "a", note })))).toHaveLength(whole);
});

test.each([
  ['**Bold** [a](https://example.com "x > y") <b> &\n\n- c', "Bold a <b> & c"],
  [lines(2500), "a ".repeat(140).trimEnd()],
  [`Before [a](https://example.com/${"a".repeat(3000)})`, "Before"],
])("an excerpt holds a note's words and no markup: %#", (note, words) => {
  expect(firstWords({ siteUrl: "a", note, noteHtml: noteHtml(note) })).toBe(words);
});
