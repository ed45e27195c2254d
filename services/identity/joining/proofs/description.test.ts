import { expect, test } from "vitest";
import { parseHtml } from "../../../../shared/html/parse.ts";
import { hasTokenInDescription } from "./description.ts";

const TOKEN = "0123456789abcdef0123456789abcdef";

test.each([
  [true, `<meta name="description" content="${TOKEN}">`],
  [true, `<meta property="og:description" content="Links &amp; notes (${TOKEN}). Read on">`],
  [true, `<META NAME=" Description " CONTENT='Blog ${TOKEN}'/>`],
  [true, `<meta name=description content=Other><meta name="og:description" content="${TOKEN}">`],
  [false, `<meta name="description" content="${TOKEN.slice(0, -1)}…">`],
  [false, `<meta name="twitter:description" content="${TOKEN}">`],
  [false, `<meta name="description" title="${TOKEN}">`],
  [false, `<title>${TOKEN}</title>`],
  [false, `<!-- <meta name="description" content="${TOKEN}"> -->`],
  [false, `<body><p>A comment: <meta name="description" content="${TOKEN}">`],
])("%s for %s", (expected, html) => {
  expect(hasTokenInDescription(parseHtml(html), TOKEN)).toBe(expected);
});
