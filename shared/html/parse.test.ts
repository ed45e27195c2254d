import { expect, test } from "vitest";
import { attribute, elements, firstElement, parseHtml, textOf } from "./parse.ts";

const SIZE = 2 * 1024 * 1024;
const fill = (markup: string) => markup.repeat(SIZE / markup.length);
const numbered = (count: number, make: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => make(n)).join("");

test("finds HTML elements in document order, outside templates and SVG", () => {
  const document = parseHtml("<A HREF=1>x<b>y</b></A><svg><a href=2></a></svg><template><a></template><a href='3'>z");
  expect([...elements(document, "a")].map((a) => attribute(a, "href"))).toEqual(["1", "3"]);
  expect(textOf(document)).toBe("xyz");
  expect(firstElement(document, "meta")).toBeUndefined();
});

test("reads a long ordinary page to its end", () => {
  const document = parseHtml(`${"<div>".repeat(30)}${"<p><a href=a>b</a>".repeat(10_000)}<footer>end`);
  expect([...elements(document, "footer")].map(textOf)).toEqual(["end"]);
});

test.each(["<br>", "<!>"])("stops at 100,000 nodes in a page of %s", (markup) => {
  // html, head and body are the first three.
  expect(firstElement(parseHtml(`<body>${fill(markup)}`), "body")?.childNodes.length).toBe(100_000 - 3);
});

test.each<[string, () => string]>([
  ["nested blocks", () => fill("<div>")],
  ["nested templates", () => fill("<template>")],
  ["nested tables", () => fill("<table><td>")],
  ["stray end tags", () => "<span>".repeat(250) + fill("</x>")],
  ["stray end tags in SVG", () => `<svg>${"<g>".repeat(250)}${fill("</x>")}`],
  ["long names in SVG", () => `<svg>${`<${"g".repeat(4000)}>`.repeat(250)}${fill("</x>")}`],
  ["stray headings", () => "<span>".repeat(250) + fill("</h1>")],
  ["reopened formatting", () => `<p>${numbered(200, (n) => `<b id=${n}>`)}${fill("<p>x")}`],
  ["misnested formatting", () => fill("<a><div><b></a>")],
  ["content moved out of a table", () => `<table>${fill("x<br>")}`],
  ["many attributes", () => `<p ${numbered(250_000, (n) => `a${n} `)}>`],
  ["attributes added to the body", () => numbered(150_000, (n) => `<body a${n}>`)],
  ["comments", () => fill("<!>")],
])("keeps the head before 2 MiB of %s", { timeout: 60_000 }, (_, body) => {
  const document = parseHtml(`<title>Moss</title><body>${body()}`);
  expect([...elements(document, "title")].map(textOf)).toEqual(["Moss"]);
});
