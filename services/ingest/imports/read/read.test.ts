import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import type { Entry } from "./entry.ts";
import { fixture, read, refusal } from "./fixtures/reading.ts";
import { readImport } from "./read.ts";

const samples = readdirSync(new URL("fixtures", import.meta.url)).filter(
  (name) => !/\.(expected\.json|ts)$/.test(name),
);

const utf16 = (text: string) => Buffer.from(text, "utf16le");

const SAVED: Record<string, (text: string) => string | Uint8Array> = {
  "with a BOM": (text) => `\uFEFF${text}`,
  "with CRLF": (text) => text.replace(/\r?\n/g, "\r\n"),
  "with CR": (text) => text.replace(/\r?\n/g, "\r"),
  "with blank lines round it": (text) => `\n\n${text}\n\n`,
  "as UTF-16LE": (text) => utf16(`\uFEFF${text}`),
  "as UTF-16LE without a BOM": utf16,
  "as UTF-16BE without a BOM": (text) => utf16(text).swap16(),
  "in gzip": (text) => gzipSync(text),
  "in a Mac's zip": (text) => zipSync({ "__MACOSX/._a": Buffer.from("https://x.example/"), a: Buffer.from(text) }),
};

const expectedOf = (name: string) => JSON.parse(fixture(name.replace(/\.\w+$/, ".expected.json")).toString());

const resavings = (name: string) =>
  name.endsWith(".zip")
    ? [["in gzip", gzipSync(fixture(name))] as const]
    : Object.entries(SAVED).map(([how, save]) => [how, save(new TextDecoder().decode(fixture(name)))] as const);

describe.each(samples.filter((name) => expectedOf(name).refused))("%s", (name) => {
  it.each([["as it is", fixture(name)] as const, ...resavings(name)])("is refused %s", async (_how, file) => {
    const { code, message } = await refusal(file);
    expect(code).toBe(expectedOf(name).refused);
    expect(message).not.toContain("SECRET");
  });
});

describe.each(samples.filter((name) => !expectedOf(name).refused))("%s", (name) => {
  it("gives the expected entries", async () => {
    const expected = expectedOf(name);
    const items = expected.items.map((item: Entry) => ({
      ...item,
      via: null,
      title: item.title === item.url ? null : item.title,
    }));
    const outcome = await read(fixture(name));
    expect(outcome).toMatchObject({ ...expected, items });
    expect(JSON.stringify(outcome)).not.toContain("SECRET");
  });

  it.each(resavings(name))("gives the same %s", async (_how, file) => {
    expect(await read(file)).toEqual({
      ...(await read(fixture(name))),
      encoding: expect.any(String),
    });
  });
});

it("reads the parts of Pocket's zip in order, and nothing else in it", async () => {
  const part = (page: string) => Buffer.from(`title,url,time_added,tags,status\nA,https://example.com/${page},1,,\n`);
  const zip = zipSync({
    "part_10.csv": part("ten"),
    "part_2.csv": part("two"),
    "annotations/part_0.json": Buffer.from('[{"url":"https://example.com/two","highlights":[]}]'),
    "README.txt": Buffer.from("https://help.example/"),
  });
  expect(await read(zip)).toMatchObject({
    format: "pocket-csv",
    items: [{ url: "https://example.com/two" }, { url: "https://example.com/ten" }],
  });
});

it.each<[string, string, (url: string) => string, string]>([
  ["HTML", "<!DOCTYPE NETSCAPE-Bookmark-file-1><DL>", (url) => `<DT><A HREF="${url}">é&amp;🌱</A>\r\n`, "</DL>"],
  ["CSV", "url,title\r\n", (url) => `${url},"é&🌱"\r\n`, ""],
  ["RSS", "<rss>", (url) => `<item><link>${url}</link><title><![CDATA[é&]]>🌱</title></item>`, "</rss>"],
  ["JSON", "[", (url) => `{"href":"${url}","description":"é&🌱"},`, "{}]"],
  ["list", "", (url) => `${url} | é&🌱\r\n`, ""],
])("reads long %s in batches, whatever falls between two chunks", async (_format, start, entry, end) => {
  const urls = Array.from({ length: 2500 }, (_, index) => `https://example.com/${index}`);
  const batches: Entry[][] = [];
  await readImport(Buffer.from(start + urls.map(entry).join("") + end), async (batch) => void batches.push(batch));
  expect(batches.map((batch) => batch.length)).toEqual([1000, 1000, 500]);
  expect(batches.flat().map(({ url, title }) => `${url} ${title}`)).toEqual(urls.map((url) => `${url} é&🌱`));
});
