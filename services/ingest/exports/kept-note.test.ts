import { expect, it } from "vitest";
import { keptMarkdown } from "./kept-note.ts";

it.each([
  "> Quoted\n\n*Mine*, with [a link](https://example.com/a_b) and <https://example.com/>",
  "Use `Vec<T>` where 1 < 2",
  "```html\n<script>\n```",
  "Escaped \\<b> already",
])("keeps %j", (note) => {
  expect(keptMarkdown(note)).toBe(note);
});

it("escapes HTML, and keeps the rest", () => {
  expect(keptMarkdown("*See* <script>alert(1)</script>")).toBe("*See* \\<script>alert(1)\\</script>");
});

it.each(["[a](javascript:alert(1))", "`a\n\n<img src=x>`", "[a][1]\n\n[1]: https://example.com/"])(
  "gives up on %j",
  (note) => {
    expect(keptMarkdown(note)).toBeUndefined();
  },
);
