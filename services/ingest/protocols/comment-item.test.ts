import { expect, it } from "vitest";
import { readItemElement } from "./comment-item.ts";

const ITEM = "<item><title>Café</title><description>Très bon</description></item>";
const declaring = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?>${ITEM}`;

it.each([
  [Buffer.from(ITEM), "text/xml"],
  [Buffer.from(ITEM, "latin1"), "text/xml; charset=ISO-8859-1"],
  [Buffer.from(declaring("ISO-8859-1"), "latin1"), "text/xml"],
  [Buffer.from(declaring("ISO-8859-1"), "latin1"), "text/xml; charset=utf-8"],
  [Buffer.from(`\uFEFF${declaring("UTF-16")}`, "utf16le"), undefined],
])("reads an item in any encoding (%#)", (bytes, contentType) => {
  expect(readItemElement(bytes, contentType)).toEqual({ title: "Café", description: "Très bon" });
});

it.each([
  ["<![CDATA[<p>One &amp;\n <b>two</b></p><p>Three<br>four</p><script>x()</script>]]>", "One & two\n\nThree\nfour"],
  ["<p>One</p><p>Two</p>", "One\n\nTwo"],
  ["1 &lt; 2\nand a&lt;b", "1 < 2\nand a<b"],
  ["Use Vec&lt;T&gt; here", "Use Vec<T> here"],
  [" ", null],
])("reduces the description %j to text", (markup, description) => {
  const bytes = Buffer.from(`<item><description>${markup}</description></item>`);
  expect(readItemElement(bytes, "text/xml")).toEqual({ title: null, description });
});

it.each([
  [`<!DOCTYPE item>${ITEM}`, 422],
  ['<!DOCTYPE item [<!ENTITY a "b">]><item>&a;</item>', 422],
  ["<entry/>", 422],
  ["<item><title>A & B</title></item>", 400],
  ["<item><title>A", 400],
  [ITEM + ITEM, 400],
  ["", 400],
])("refuses %j", (xml, status) => {
  expect(() => readItemElement(Buffer.from(xml), "text/xml")).toThrow(expect.objectContaining({ status }));
});
