import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { fixture, read, refusal } from "./fixtures/reading.ts";
import { readImport } from "./read.ts";

const NETSCAPE = "<!DOCTYPE NETSCAPE-Bookmark-file-1>\n";
const MIB = 1024 * 1024;

it.each([
  ["an empty file", ""],
  ["prose", "Dear reader,\nsee https://example.com/ for more, and write back.\n"],
  ["a web page", '<!DOCTYPE html><title>Home</title><ul><li><a href="https://example.com/">A link</a></ul>'],
  ["other JSON", '{"hello":["world"]}'],
  ["JSON under a comment", '// Saved today\n[{\n "url": "https://example.com/",\n "private": true\n}]'],
  ["other XML", '<?xml version="1.0"?><svg></svg>'],
  ["CSV without a link column", "name,age\nfern,3\n"],
  ["CSV without a header", "https://example.com/,SECRET plans,private\n"],
  ["an image", Buffer.from("89504e470d0a1a0a0000000d49484452", "hex")],
  ["an empty zip", zipSync({})],
])("knows no format for %s", async (_what, file) => {
  expect(await refusal(file)).toMatchObject({ status: 422, code: "format_unknown" });
});

it.each(["pocket-html.html", "pinboard-json.json", "pinboard-xml.xml", "karakeep.json", "linkblog.rss"])(
  "refuses %s wherever it is cut, and quotes nothing private",
  async (name) => {
    const whole = fixture(name);
    for (let length = 300; length < whole.length - 30; length += 13) {
      const { code, message } = await refusal(whole.subarray(0, length));
      expect(code, `cut at ${length}`).toBe("file_cut_off");
      expect(message).not.toContain("SECRET");
    }
  },
);

it("refuses cut-off bookmarks, or warns where the cut follows a whole entry", async () => {
  const whole = fixture("linkding.html");
  const links = (await read(whole)).items.map(({ url }) => url);
  const outcomes = new Set<string>();

  for (let length = 300; length < whole.length - 30; length++) {
    const outcome = await read(whole.subarray(0, length)).catch((problem: Problem) => problem);
    expect(JSON.stringify(outcome), `cut at ${length}`).not.toContain("SECRET");
    if (outcome instanceof Problem) {
      expect(outcome.message).not.toContain("SECRET");
      outcomes.add(outcome.code);
      continue;
    }

    expect(outcome.warnings).toEqual([expect.stringContaining("never closed")]);
    expect(outcome.items.map(({ url }) => url)).toEqual(links.slice(0, outcome.items.length));
    expect(whole.subarray(0, length).toString()).toMatch(/(<\/A>|\n)\s*$/);
    outcomes.add("warned");
  }
  expect([...outcomes].sort()).toEqual(["file_cut_off", "warned"]);
});

it.each([
  ["CSV inside quotes", 'url,title,private\nhttps://example.com/,"SECRET pl', "row 2"],
  ["CSV inside a row", "url,title,tags\nhttps://example.com/,A,b\nhttps://exa", "row 3"],
  ["gzip", gzipSync(fixture("chrome.html")).subarray(0, 300), "archive"],
  ["zip", zipSync({ a: fixture("chrome.html") }).subarray(0, 300), "archive"],
])("refuses cut-off %s", async (_what, file, place) => {
  expect(await refusal(file)).toMatchObject({ code: "file_cut_off", message: expect.stringContaining(place) });
});

it.each([
  ["JSON", '[{"href":"https://example.com/","shared":"no","description":SECRET}]'],
  ["CSV", "url,title,private\nhttps://example.com/,SECRET,,yes\n"],
  ["RSS", "<rss><channel><item><title>SECRET<item></item></channel></rss>"],
])("refuses damaged %s without quoting it", async (_what, file) => {
  expect(await refusal(file)).toMatchObject({ code: "file_damaged", message: expect.not.stringContaining("SECRET") });
});

it.each(["rss", "posts"])("refuses <%s> that defines entities", async (root) => {
  const xml = `<?xml version="1.0"?><!DOCTYPE ${root} [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><${root}>&b;</${root}>`;
  expect(await refusal(xml)).toMatchObject({ status: 422, code: "dtd_refused" });
});

it.each([
  ["folders", NETSCAPE + "<DL><p><DT><H3>F</H3>".repeat(10_000)],
  ["arrays", "[".repeat(10_000)],
  ["elements", `<rss>${"<a>".repeat(10_000)}`],
  ["archives", gzipSync(gzipSync(gzipSync(gzipSync("https://example.com/"))))],
])("refuses absurdly nested %s", async (_what, file) => {
  expect(await refusal(file)).toMatchObject({ status: 422, code: "nesting_too_deep" });
});

it("reads 10,000 folders side by side", async () => {
  const folder = '<DT><H3>F</H3><DL><p><DT><A HREF="https://example.com/">A</A></DL><p>';
  expect((await read(`${NETSCAPE}<DL><p>${folder.repeat(10_000)}</DL>`)).items).toHaveLength(10_000);
});

it("refuses more than 64 MiB, packed or not", async () => {
  const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(MIB))));
  for (const file of [bomb, zipSync({ "a.gz": bomb }), Buffer.alloc(64 * MIB + 1)]) {
    expect(await refusal(file)).toMatchObject({ status: 413, code: "too_large" });
  }
});

it.each([
  [65 * MIB, "too_large"],
  [10, "file_damaged"],
])("refuses a zip whose file claims to be %i bytes", async (size, code) => {
  const zip = Buffer.from(zipSync({ a: Buffer.alloc(100_000) }));
  zip.writeUInt32LE(size, zip.lastIndexOf("PK\x01\x02") + 24);
  expect((await refusal(zip)).code).toBe(code);
});

it("takes 100,000 entries and no more", async () => {
  const line = "http://a.example\n";
  expect((await read(line.repeat(100_000))).items).toHaveLength(100_000);
  expect(await refusal(line.repeat(100_001))).toMatchObject({ status: 413, code: "too_large" });
});

it.each([
  ["attribute", `${NETSCAPE}<DL><DT><A HREF="https://example.com/" TAGS="`, '">A</A></DL>'],
  ["text node", "<rss><item><link>https://example.com/</link><description>", "</description></item></rss>"],
  ["line", "https://example.com/", ""],
])("keeps only the start of one huge %s", async (_what, before, after) => {
  const { items } = await read(before + "a".repeat(2 * MIB) + after);
  expect(items).toHaveLength(1);
  expect(JSON.stringify(items).length).toBeLessThan(101_000);
});

it("refuses one huge JSON entry", async () => {
  const json = `[{"href":"https://example.com/","extended":"${"a".repeat(5 * MIB)}"}]`;
  expect(await refusal(json)).toMatchObject({ status: 413, message: expect.stringContaining("entry 1") });
});

it("refuses one huge CDATA section", async () => {
  const feed = `<rss><item><description><![CDATA[${"a".repeat(5 * MIB)}]]></description></item></rss>`;
  expect(await refusal(feed)).toMatchObject({ status: 413, code: "too_large" });
});

it("refuses JSON with a million objects that are not entries", async () => {
  expect(await refusal(`{"children":[${"{},".repeat(1_000_000)}{}]}`)).toMatchObject({
    status: 413,
    code: "too_large",
  });
}, 30_000);

it.each([
  ["feed", `<rss>${"<item><link>https://example.com/</link></item>".repeat(2000)}</rss>`],
  ["list", `- [A](https://example.com/)\n${`  ${"[".repeat(9000)}\n`.repeat(20)}`],
])("refuses a %s that uses up its time for reading", async (_what, file) => {
  expect(await refusal(file, { maxReadingMs: 0 })).toMatchObject({
    status: 413,
    message: expect.stringContaining("too long"),
  });
});

it("stops with the caller's own error", async () => {
  const failure = new Error("The database is gone");
  await expect(readImport(fixture("instapaper.csv"), () => Promise.reject(failure))).rejects.toBe(failure);
});
