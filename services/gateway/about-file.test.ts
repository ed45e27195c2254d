import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toHtml } from "hast-util-to-html";
import { afterAll, expect, it } from "vitest";
import { SettingError } from "../../shared/service/settings.ts";
import { readAboutFile } from "./about-file.ts";

const folder = mkdtempSync(join(tmpdir(), "reweb-about-"));
afterAll(() => rmSync(folder, { recursive: true }));

function shown(content: string | Uint8Array): string {
  const path = join(folder, "about.md");
  writeFileSync(path, content);
  return toHtml(readAboutFile(path) ?? []).trim();
}

const RULES = "# Règles du café\n\nSoyez gentils,\net très brefs.\n";

it.each([
  ["UTF-8", RULES],
  ["UTF-8 with a byte order mark", `\uFEFF${RULES}`],
  ["CRLF", RULES.replaceAll("\n", "\r\n")],
  ["CR", RULES.replaceAll("\n", "\r")],
  ["UTF-16LE with CRLF", Buffer.from(`\uFEFF${RULES.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\uFEFF${RULES}`, "utf16le").swap16()],
  ["UTF-16LE without a byte order mark", Buffer.from(RULES, "utf16le")],
  ["windows-1252", Buffer.from(RULES, "latin1")],
])("reads a file saved as %s", (_form, content) => {
  expect(shown(content)).toBe("<h2>Règles du café</h2>\n<p>Soyez gentils,\net très brefs.</p>");
});

it.each([
  ["", ""],
  ["### One\n#### Two", "<h2>One</h2>\n<h3>Two</h3>"],
  ["[Join](/join)", '<p><a href="/join">Join</a></p>'],
  ["[There](//a.example)", '<p><a href="https://a.example">There</a></p>'],
  ["See https://a.example, not rules.md", '<p>See <a href="https://a.example">https://a.example</a>, not rules.md</p>'],
  ["![Us](https://a.example/us.png)", '<p><a href="https://a.example/us.png">Us</a></p>'],
  ["[![Us](https://a.example/us.png)](/members)", '<p><a href="/members"><span>Us</span></a></p>'],
  ["<!-- a draft -->\n\n<script>alert(1)</script><style>p {}</style>", ""],
  ['<a href="javascript:alert(1)" onclick="x" id="main">Hi</a>', "<p><a>Hi</a></p>"],
  ['<form action="/leave"><input name="x">Go</form><iframe src="/"></iframe>', "Go"],
])("shows %j safely", (markdown, html) => {
  expect(shown(markdown)).toBe(html);
});

it("keeps a table", () => {
  expect(shown("| Rule |\n| --- |\n| Be kind |")).toContain("<td>Be kind</td>");
});

it.each([
  ["larger than 128 KiB", "a".repeat(128 * 1024 + 1)],
  ["not a text file", "{\\rtf1\\ansi Rules}"],
  ["not a text file", "%PDF-1.7\n"],
  ["not a text file", Buffer.from("89504e470d0a1a0a0000000d49484452000000100000001008060000", "hex")],
  ["too deeply", `${">".repeat(200)} Rules`],
  ["too deeply", "<em>".repeat(20_000)],
])("refuses a file with the words %j", (words, content) => {
  expect(() => shown(content)).toThrow(new RegExp(`^REWEB_ABOUT_FILE names .*about\\.md, which .*${words}`));
});

it("refuses a missing file and a folder, as a bad setting", () => {
  expect(() => readAboutFile(join(folder, "missing.md"))).toThrow(/missing\.md, which does not exist/);
  expect(() => readAboutFile(folder)).toThrow(/is not a file/);
  expect(() => readAboutFile(folder)).toThrow(SettingError);
});
