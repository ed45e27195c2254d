import { createSinglebyteEncoder } from "@exodus/bytes/single-byte.js";
import { expect, test } from "vitest";
import { decodeFile, decodeHtml, fileEncoding } from "./decode.ts";

const bytes = (text: string) => Buffer.from(text, "latin1");

test.each([
  ["http-equiv", '<META CONTENT="text/html; charset=koi8-r" HTTP-EQUIV=content-type>\xcd\xcf\xc8', "мох"],
  ["an XML declaration", "<?xml version='1.0' encoding='iso-8859-2'?>\xb1", "ą"],
  ["a meta tag after an unknown one", "<meta charset=none><meta charset=euc-kr>\xc7\xd1", "한"],
  ["no meta tag in a comment", "<!-- <meta charset=gbk> -->\xc3\xa9", "é"],
  ["a meta tag in a script, as a browser does", "<script>'<meta charset=koi8-r>'</script>\xcd", "м"],
  ["UTF-8 for a label that cannot be decoded", "<meta charset=iso-2022-kr>\xc3\xa9", "é"],
  ["no charset in a description", "<meta name=description content='charset=gbk'>\xc3\xa9", "é"],
  ["UTF-8 for a false UTF-16", "<meta charset=utf-16>\xc3\xa9", "é"],
  ["UTF-8 that was cut short", "\xc3\xa9\xe8\x8b", "é\ufffd"],
  ["windows-1252 as a last resort", "\x93caf\xe9\x94", "“café”"],
  ["a big-endian BOM", "\xfe\xff\x00\xe9", "é"],
  ["UTF-16 without a BOM", Buffer.from("<!doctype html><p>é", "utf16le").toString("latin1"), "é"],
])("decodeHtml reads %s", (_, body, ending) => {
  expect(decodeHtml(bytes(body), "text/html").slice(-ending.length)).toBe(ending);
});

test("decodeFile takes the web's labels", () => {
  expect(decodeFile(bytes("\x80"), "text/plain; charset=Latin1")).toBe("€");
  expect(decodeFile(bytes("\xef\xbb\xbfa"), "text/plain; charset=utf8")).toBe("a");
  expect(decodeFile(bytes(""), "text/plain; charset=utf-8")).toBe("");
  expect(decodeFile(bytes("a"), "text/plain; charset=none")).toBe("a");
});

test.each([
  ["<meta charset=iso-8859-1>\xc3\xa9", "utf-8"],
  ["<meta charset=utf-8>Caf\xe9 noir", "windows-1252"],
  ["<meta charset=iso-2022-jp>\x1b$B$3$s\x1b(B", "iso-2022-jp"],
  ["a,\x92\xaa\x82\xcc\x95\x5c\x82\xc6\x8a\x43\x8a\xdd\x82\xcc\n", "shift_jis"],
])("fileEncoding finds that %j is in %s", (file, encoding) => {
  expect(fileEncoding(bytes(file))).toBe(encoding);
});

const TITLES = {
  "windows-1252": [
    "Café",
    "It’s here",
    "Tides – a guide",
    "El niño y la mañana",
    "“café”",
    "£5 © x",
    "École",
    "Wait…",
    "Ação",
    "™",
  ],
  macintosh: ["Mühlen und Flöße", "It’s here", "Très bon", "Grüße", "São Paulo", "Crème brûlée"],
  "windows-1251": ["Привет", "Мох", "Заметки о приливах"],
};

test.each(Object.entries(TITLES))("decodeFile finds %s from one title after many in English", (encoding, titles) => {
  const englishRows = "https://example.com/ferns,How to grow ferns\r\n".repeat(5000);
  const lastTitle = (title: string) =>
    decodeFile(createSinglebyteEncoder(encoding)(`${englishRows}https://example.com/,${title}`))
      .split(",")
      .at(-1);
  expect(titles.map(lastTitle)).toEqual(titles);
});
