import { expect, it } from "vitest";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { htmlToMarkdown, textOrHtmlNote } from "./html-markdown.ts";

const url = "https://example.com/";

it.each([
  ["<p>She says:</p><blockquote><p>One.</p><p>Two.</p></blockquote>Yes.", "She says:\n\n> One.\n>\n> Two.\n\nYes."],
  ["<blockquote>Outer<blockquote>Inner</blockquote></blockquote>", "> Outer\n>\n> > Inner"],
  ["<blockquote>Never closed", "> Never closed"],
  ["<p>He said <q>no</q>.</p>", "He said “no”."],
  [`See <a href="${url}?a=1&amp;b=2">this</a>.`, `See [this](${url}?a=1\\&b=2).`],
  ['<a href="/about">Me</a>', "[Me](https://blog.example/about)"],
  ['<a href="javascript:alert(1)">Click</a>', "Click"],
  ["<em>Very </em>good, <b>really</b>", "*Very* good, **really**"],
  ["<ul><li>One<li>Two<ol><li>Inner</ol></ul>", "- One\n- Two\n  1. Inner"],
  ["<p>Use <code>a &lt; b</code></p><pre>x\n  y</pre>", "Use `a < b`\n\n```\nx\n  y\n```"],
  ["<p>2 * 3 * 4 &lt;b&gt;</p><p># one</p>", "2 \\* 3 \\* 4 \\<b>\n\n\\# one"],
  [`<p>${url}a_b_c</p>`, `${url}a_b_c`],
  ["<p>Seen</p><script>hidden()</script><STYLE>p {}</style>", "Seen"],
  ['<p><img src="a.png" alt="A fern"></p>', "A fern"],
  ["One<br>Two", "One\nTwo"],
  ["Already *Markdown*, about Vec<T> &amp; <table>", "Already *Markdown*, about Vec<T> & <table>"],
])("turns %j into %j", (html, markdown) => {
  expect(htmlToMarkdown(html, "https://blog.example/post")).toBe(markdown);
});

it("converts a text field only if it is plainly HTML", () => {
  expect(textOrHtmlNote("<blockquote>Quoted</blockquote> Mine")).toBe("> Quoted\n\nMine");
  expect(textOrHtmlNote("She says: <blockquote>Quoted</blockquote>")).toBe("She says:\n\n> Quoted");
  expect(textOrHtmlNote("Close it with </p> &amp; go")).toBe("Close it with </p> &amp; go");
});

it.each([
  ["This is <em>very</em> <b>good</b>", "This is *very* **good**"],
  ["One<br>and <b><code>two</code></b>", "One\nand **`two`**"],
  ["<p>Press ` twice</p>", "Press \\` twice"],
  ["<p>A ` here</p><p>A ` there</p>", "A \\` here\n\nA \\` there"],
])("converts the text field %j", (text, markdown) => {
  expect(textOrHtmlNote(text)).toBe(markdown);
});

it.each([
  "Put it between <b> and </b>",
  "Wrap it in <em></em> or <i>…</i>",
  "Prefer <strong>this</strong> to <b>",
  "Vec<T> is <em>good</em>",
  "It sets <title>Home</title>",
  "Write `<em>this</em>`",
  "<div> soup needs many a `</div>`",
  'Like so:\n```\n<a href="/">Home</a>\n```',
])("keeps the text field %j, which only mentions tags", (text) => {
  expect(textOrHtmlNote(text)).toBe(text);
});

it("stops a little past the longest note, however long or deep the HTML is", () => {
  const long = htmlToMarkdown(`<p>${"word ".repeat(20_000)}</p>`);
  expect(long.length).toBeGreaterThan(LIMITS.note);
  expect(long.length).toBeLessThan(LIMITS.note + 200);
  expect(htmlToMarkdown(`${"<blockquote>".repeat(5000)}Deep</blockquote>`)).toBe(`${"> ".repeat(12)}Deep`);
});
