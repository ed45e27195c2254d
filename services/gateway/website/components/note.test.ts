import { toHtml } from "hast-util-to-html";
import { expect, test } from "vitest";
import { sanitizeNote } from "./note.ts";

test.each([
  ['<p onclick="x()" class="h-card" id="main">a<img src="x"><svg onload="x()"></svg></p>', "<p>a</p>"],
  ["<script>x()</script></div></main>a", "a"],
  ["<h1>Loud</h1>", "<p><strong>Loud</strong></p>"],
  ['<a href="javascript:x()">a</a>', '<a rel="nofollow ugc">a</a>'],
  ['<a href="http://a.example" rel="me"></a>', '<a href="http://a.example" rel="nofollow ugc">http://a.example</a>'],
])("a note's HTML %s is shown as %s", (given, shown) => {
  expect(toHtml(sanitizeNote(given))).toBe(shown);
});
