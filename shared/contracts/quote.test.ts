import type { Nodes } from "mdast";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { expect, test } from "vitest";
import { LIMITS } from "./limits.ts";
import { quote } from "./quote.ts";
import { codePoints } from "./text.ts";

const leaves = (node: Nodes): Nodes[] => ("children" in node ? node.children.flatMap(leaves) : [node]);

test("a quote keeps lines and paragraphs, and drops stray space", () => {
  expect(quote("  One\r\n  two \n \n\n\tThree\u0000\n")).toBe("> One\n> two\n>\n> Three");
  expect(quote(" \n\u0000")).toBe("");
});

test.each(["2 * 3 * 4", "# one\n- two\n1. three\n===", "[a](https://b.example) ![c](d)", "<b>&amp;</b> `x` \\"])(
  "%j is still plain text inside the quote",
  (value) => {
    expect(leaves(unified().use(remarkParse).parse(quote(value)))).toMatchObject([{ type: "text", value }]);
  },
);

test.each(["word ", "*\n", "👩‍👩‍👧"])("a long selection of %j is cut to fit a note", (piece) => {
  const quoted = quote(piece.repeat(5000));
  expect(codePoints(quoted)).toBeLessThan(LIMITS.note);
  expect(quoted).toMatch(/^> .{1000,}…$/su);
});
