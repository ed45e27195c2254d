import fc from "fast-check";
import remarkBreaks from "remark-breaks";
import remarkParse from "remark-parse";
import remarkRehype from "remark-rehype";
import { unified } from "unified";
import { expect, it } from "vitest";
import { parseHtml } from "../../test/support/feed-readers.ts";
import { htmlOf, noteHtml, textOrEscaped } from "./note.ts";

const textOf = (...pieces: string[]) =>
  fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 14, size: "max" });

it("renders ordinary Markdown byte for byte as remark does", () => {
  const remark = unified().use(remarkParse).use(remarkBreaks).use(remarkRehype);
  const words = textOf(
    ...[
      "tide ",
      "it's ",
      '"so" ',
      "Q&A ",
      "1 < 2 > 0 ",
      "&copy; ",
      "a_b ",
      "é😀 ",
      "\\* ",
      "*a* ",
      "**b** ",
      "_c_ ",
      "`<d>` ",
    ],
    ...["[e](https://a.example/é_(x)?a=1&b=%7E 'T') ", "<https://a.example/|> ", "<a@b.example> ", "[*f*][ref] "],
  ).map((text) => text.trim());
  const start = fc.constantFrom("", "", "> ", "> > ", "- ", "- ", "1. ", "# ", "---\n", "- a\n  - ", "```js\n<\n```\n");
  const line = fc.tuple(start, words, fc.constantFrom("\n", "\n\n")).map((parts) => parts.join(""));
  fc.assert(
    fc.property(fc.array(line, { minLength: 1, maxLength: 5 }), (lines) => {
      const note = `${lines.join("")}\n[ref]: https://b.example/`;
      expect(noteHtml(note)).toBe(htmlOf(remark.runSync(remark.parse(note))));
    }),
    { seed: 1, numRuns: 60 },
  );
});

it.each([
  ["See https://a.example/a_b_?x=1&y=2.", ["https://a.example/a_b_?x=1&y=2"]],
  ["(https://a.example/A_(b)), *http://b.example*", ["https://a.example/A_(b)", "http://b.example"]],
  ["At www.a.example/x, or 看 https://a.example/海。", ["https://www.a.example/x", "https://a.example/%E6%B5%B7"]],
  ["[https://a.example](https://b.example)", ["https://b.example"]],
  ["main.rs, `https://a.example`, ftp://www.a.example, //a.example, www. or a@b.example", []],
])("finds the bare links in %j", (note, links) => {
  const found = [...parseHtml(noteHtml(note)).querySelectorAll("a")];
  expect(found.map((link) => link.getAttribute("href"))).toEqual(links);
});

it.each([
  ["markers", `${"*a ".repeat(300)}b${" a*".repeat(300)}`],
  ["bare links", "www.a.bc ".repeat(201).trim()],
  ["looking ahead", `*a* ${"![".repeat(120)}${"é!".repeat(2000)}`],
  ["nesting", `${">".repeat(60)} deep`],
])("shows a note whole, as plain text, past the limit on %s", (_limit, note) => {
  expect(noteHtml(note)).toBe(`<p>${note}</p>`);
});

it("links each of 200 addresses, though they have both a scheme and www", () => {
  expect(parseHtml(noteHtml("https://www.a.example ".repeat(200))).querySelectorAll("a")).toHaveLength(200);
});

it("lets no script, image or unsafe link through", () => {
  const note = textOf(
    ...["<script>", "<img src=x onerror=y>", "<a href='javascript:x'>", "<javascript:x>", "<https://a.example>"],
    ...["[a]", "![a]", "[", "![", "]", "(javascript:x)", "(JaVa&#83;cript:x)", "(data:text/html,x)", "(//a.example)"],
    ...["(https://a.example '\"><b')", "\n\n[a]: vbscript:x\n", "\n\n[A]: https://a.example\n", "\n", "```", "*", "> "],
  );
  fc.assert(
    fc.property(note, (text) => {
      for (const element of parseHtml(noteHtml(text)).querySelectorAll("*")) {
        expect(element.localName).toMatch(/^(p|a|br|hr|em|strong|code|pre|blockquote|ul|ol|li|h\d)$/);
        expect(["href", "title", "class", "start"]).toEqual(expect.arrayContaining(element.getAttributeNames()));
        if (element.localName === "a") expect(element.getAttribute("href")).toMatch(/^(https?:\/\/|mailto:)/);
      }
    }),
    { seed: 2, numRuns: 250 },
  );
});

const HOSTILE = [
  ">",
  "> ",
  "- ",
  "1. ",
  "*a ",
  "*a_",
  "[",
  "![",
  "[a](",
  "[]",
  "<",
  "&",
  "`",
  "a\n",
  "a\n=\n",
  "#\n",
  "\\",
];

it.each(HOSTILE)("renders 5,000 characters of %j", (piece) => {
  expect(noteHtml(piece.repeat(5000).slice(0, 5000))).toMatch(/^<[a-z]/);
});

it("does not let one long link, used many times, swell a note", () => {
  const note = `${"[a] ".repeat(240)}\n\n[a]: https://a.example/${"x".repeat(4000)}`;
  expect(noteHtml(note).length).toBeLessThan(50_000);
});

it("shows a note that is nothing but a link definition", () => {
  expect(noteHtml("[Update]: fixed")).toBe("<p>[Update]: fixed</p>");
});

it("renders a long, ordinary note as Markdown", () => {
  const note = "- **Tides** are [well told](https://a.example/a_b) here, in _plain_ words & `code`.\n".repeat(35);
  expect(parseHtml(noteHtml(note)).querySelectorAll("li > strong")).toHaveLength(35);
});

it("escapes a description only if HTML would change it, and then so that HTML reads it back", () => {
  fc.assert(
    fc.property(textOf(..."<>&/!?#;a3= \n", "amp", "copy", "--"), (text) => {
      expect(parseHtml(textOrEscaped(text)).textContent).toBe(text);
      expect(textOrEscaped(text) === text).toBe(parseHtml(text).textContent === text);
    }),
    { seed: 3, numRuns: 400 },
  );
});
