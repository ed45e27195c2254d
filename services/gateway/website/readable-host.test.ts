import { domainToASCII } from "node:url";
import { expect, test } from "vitest";
import { readableHost, shownName } from "./readable-host.ts";

test.each([
  "bücher.example",
  "łódź.example",
  "tiếngviệt.example",
  "пример.рф",
  "сахар.рф",
  "книги.example",
  "παράδειγμα.example",
  "日本語のブログ.example",
  "コーヒー.example",
  "한국어.example",
  "مثال.example",
  "उदाहरण.example",
])("%s is shown in its own alphabet", (host) => {
  expect(readableHost(domainToASCII(host))).toBe(host);
});

test.each([
  ["mixed alphabets", "exаmple.com"],
  ["Cyrillic that reads as Latin", "аррӏе.com"],
  ["Greek that reads as Latin", "οκ.com"],
  ["a dotless i", "wıkı.example"],
  ["a phonetic letter", "ɡood.example"],
  ["a false slash", "example.comノa.example"],
  ["a symbol", "☃.example"],
  ["one unsafe label", "bücher.аррӏе.com"],
])("a host with %s stays encoded", (_, host) => {
  const encoded = domainToASCII(host);
  expect(encoded).toContain("xn--");
  expect(readableHost(encoded)).toBe(encoded);
});

test("a broken label, a port and a path are left as they are", () => {
  expect(readableHost("xn--0.example")).toBe("xn--0.example");
  expect(shownName("https://xn--bcher-kva.example:8443/~xn--a")).toBe("bücher.example:8443/~xn--a");
});
