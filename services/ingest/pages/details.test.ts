import { describe, expect, test } from "vitest";
import { pageDetails } from "./details.ts";
import titles from "./fixtures/titles.json" with { type: "json" };

function titleOf(body: Uint8Array, contentType: string | undefined) {
  return pageDetails({ url: "https://example.com/", contentType, contentLength: undefined, body }).title;
}

describe("title", () => {
  test.each(titles)("$kind: $why", ({ bodyBase64, contentType, title }) => {
    expect(titleOf(Buffer.from(bodyBase64, "base64"), contentType)).toBe(title);
  });

  test.each([
    ["<TITLE>Moss &#x1F331; &#150;</TITLE>", "Moss 🌱 –"],
    ["<script>'<title>No</title>'</script><title>Moss</title>", "Moss"],
    ["<template><title>No</title></template><svg><title>No</title></svg>", null],
    ["<title> </title><meta name=og:title content=Moss>", "Moss"],
    ["<meta property=og:title content=''><meta name=twitter:title content=Moss>", "Moss"],
    ["<meta property=og:title content=Other><title>Moss</title>", "Moss"],
    ["<head><title>Moss</head>\n<body><p>Text", "Moss"],
    ["<title>Example</title><meta property=og:title content=Moss>", "Moss"],
    [
      "<title>| Harbour log</title><meta property=og:site_name content='Harbour Log'><meta name=og:title content=Moss>",
      "Moss",
    ],
    ["<title>Moss | Example</title><meta property=og:title content=Moss>", "Moss | Example"],
    ["<title>example.com</title>", "example.com"],
    ["", null],
  ])("of %j is %j", (markup, title) => {
    expect(titleOf(Buffer.from(markup), "TEXT/HTML")).toBe(title);
  });

  test("is cut to the limit", () => {
    expect(titleOf(Buffer.from(`<title>${"🌱".repeat(5000)}`), "text/html")).toBe("🌱".repeat(1000));
  });

  test("needs a body that starts like HTML when no type is given", () => {
    expect(titleOf(Buffer.from("<!DOCTYPE html><title>Moss</title>"), undefined)).toBe("Moss");
    expect(titleOf(Buffer.from("Write <title>Moss</title>"), undefined)).toBeNull();
  });
});

test.each([
  ["<meta name=Description content=' Moss\n &amp; <b>stone '>", "Moss & <b>stone"],
  ["<meta property=og:description content=Other><meta name=description content=Moss>", "Moss"],
  ["<meta name=description content=' '><meta property=og:description content=Moss>", "Moss"],
  [`<meta name=description content=${"🌱".repeat(400)}>`, "🌱".repeat(300)],
  ["<meta name=description content='&lt;p&gt;Hi &lt;b&gt;you&lt;/b&gt;&lt;/p&gt;'>", "Hi you"],
  ["<meta name=description content='<style>p{}</style><p>Moss &amp;amp;</p><p>stone</p>'>", "Moss & stone"],
  [`<meta name=description content='<p>${"a".repeat(2000)}</p>'>`, "a".repeat(300)],
  ["<meta name=description content='<p></p>'>", null],
  ["<meta name=description content='Vec<T> and </b>'>", "Vec<T> and </b>"],
  ["<p>Text is not a description.", null],
])("the summary of page %#", (markup, summary) => {
  const page = { url: "https://example.com/", contentType: "text/html", contentLength: undefined };
  expect(pageDetails({ ...page, body: Buffer.from(markup) }).summary).toBe(summary);
});

describe("enclosure", () => {
  const body = new Uint8Array();

  test.each([
    ["/listen", "Audio/MPEG; charset=binary", 1234, "audio/mpeg", 1234],
    ["/film.mp3", "video/webm", undefined, "video/webm", 0],
    ["/a.M4A?x=1", "application/octet-stream", Number.NaN, "audio/mp4", 0],
    ["/a.ogg", "application/ogg", -1, "audio/ogg", 0],
    ["/a.mp4", undefined, 5e9, "video/mp4", 5e9],
  ])("of %s as %s", (path, contentType, contentLength, type, length) => {
    const url = `https://example.com${path}`;
    expect(pageDetails({ url, contentType, contentLength, body })).toMatchObject({
      title: null,
      summary: null,
      enclosure: { url, type, length },
    });
  });

  test.each([
    ["/a.mp3", "text/html"],
    ["/a.zip?name=a.mp3", "application/octet-stream"],
    ["/a.png", "image/png"],
    ["/a", 'audio/"><'],
  ])("is absent for %s as %s", (path, contentType) => {
    expect(
      pageDetails({ url: `https://example.com${path}`, contentType, contentLength: 1, body }).enclosure,
    ).toBeNull();
  });
});

test("only the first 20 canonical links are read", () => {
  const canonicalAfter = (count: number) => {
    const body = Buffer.from(`${"<link rel=canonical href=/a>".repeat(count)}<link rel=canonical href=/b>`);
    return pageDetails({ url: "https://example.com/", contentType: "text/html", contentLength: undefined, body })
      .canonical;
  };
  expect([canonicalAfter(19), canonicalAfter(20)]).toEqual([null, "https://example.com/a"]);
});
