import { toHtml } from "hast-util-to-html";
import { expect, test } from "vitest";
import { listedNote } from "./entry.ts";

const reweb = { id: "abc", siteUrl: "https://a.example", url: "https://example.com/", title: "", at: "" };

function cutNote(note: string, blocked = false): string {
  return toHtml(listedNote({ ...reweb, note, tags: [], sharers: [], sharedBy: [], blocked }, () => true) ?? []);
}

test.each([
  [false, 'href="/r/abc"'],
  [true, 'href="/share?url=https%3A%2F%2Fexample.com%2F&#x26;edit=1"'],
])("a cut note (blocked: %s) leads to where it can be read", (blocked, link) => {
  expect(cutNote("*Long*", blocked)).toContain(`Long…</span> <a ${link}`);
});

test.each([
  ["between words", `${"century ".repeat(34)}and centuries`, `${"century ".repeat(34)}and`],
  ["anywhere in text without spaces", `a ${"潮".repeat(300)}`, `a ${"潮".repeat(278)}`],
])("a note is cut %s, and marked up as a summary", (_, note, start) => {
  expect(cutNote(note)).toContain(`<span class="p-summary">${start}…</span>`);
});
