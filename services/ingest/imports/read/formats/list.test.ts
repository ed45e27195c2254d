import { expect, it } from "vitest";
import { read, refusal } from "../fixtures/reading.ts";

const url = "https://example.com/";
const title = "Ferns";

it.each<[string, object[]]>([
  [`[Ferns](${url})\n[Moss](${url}2)\n`, [{ url, title }, { title: "Moss" }]],
  [`1. [a \\[b\\] \\*c\\* &amp; \`d\`](${url}a_\\(b\\) "Hint")\n`, [{ url: `${url}a_(b)`, title: "a [b] *c* & d" }]],
  [`> - [Ferns](${url})\n> - [Moss](${url}2)\n`, [{ title, note: null }, { title: "Moss" }]],
  [`- [x] **[Ferns](${url})** - Good, *really*\n`, [{ url, title, note: "Good, *really*" }]],
  [`- [Ferns](${url})\n  Mine, with [more](${url}2).\n`, [{ url, note: `Mine, with [more](${url}2).` }]],
  [`- [Ferns](${url})\n  - [Moss](${url}2)\n`, [{ title }, { title: "Moss" }]],
  [`- [Ferns][1]\n\n[1]: ${url}\n`, [{ url, title }]],
  [
    `- Ferns: <${url}>\n- Moss - ${url}2\n`,
    [
      { url, title },
      { url: `${url}2`, title: "Moss" },
    ],
  ],
  [`# Plants\n\nSome words.\n\n## Green\n\n- [Ferns](${url})\n`, [{ url, folder: "Plants/Green" }]],
  [`---\ntitle: Links\n---\n\n- ![icon](${url}i.png) [Ferns](${url})\n`, [{ url, title }]],
  [
    `[![Badge](${url}b.svg)](${url}ci)\n\n- [Top](#top)\n- [Ferns](${url})\n- [Moss](${url}2)\n`,
    [{ url }, { title: "Moss" }],
  ],
  [`| Link | Notes |\n| --- | --- |\n| [Ferns](${url}) | Good |\n`, [{ url, title, note: "Good" }]],
])("reads the Markdown %j", async (file, items) => {
  expect((await read(file)).items).toMatchObject(items);
});

it.each<[string, object[]]>([
  [`${url},Ferns\n${url}2,Moss\n`, [{ url, title }, { title: "Moss" }]],
  [`"Ferns, mostly";${url};2024-03-25\n`, [{ url, title: "Ferns, mostly", at: "2024-03-25T00:00:00.000Z" }]],
  [`${url}@52.37,4.89\n${url}Paris,_Texas\n`, [{ url: `${url}@52.37,4.89` }, { url: `${url}Paris,_Texas` }]],
])("reads %j, which has no header", async (file, items) => {
  expect((await read(file)).items).toMatchObject(items);
});

it("asks for a header where a column could be private", async () => {
  expect((await refusal(`Bank,${url},ann,SECRET\n`)).message).toContain("no header");
});

it("reads a year alone as its first day", async () => {
  expect((await read(`url,date\n${url},2024\n`)).items).toMatchObject([{ at: "2024-01-01T00:00:00.000Z" }]);
});

it.each(["", " \n\n", "\uFEFF"])("says that %j is empty", async (file) => {
  expect((await refusal(file)).message).toContain("empty");
});
