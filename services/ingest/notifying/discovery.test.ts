import { expect, test } from "vitest";
import { discoverEndpoint } from "./discovery.ts";

const PAGE = "https://blog.example/posts/1?a=b";
const RIGHT = "https://blog.example/right";

function endpointOf(linkHeaders: string[], markup: string, contentType = "text/html"): string | null {
  return discoverEndpoint({ url: PAGE, contentType, linkHeaders, body: new TextEncoder().encode(markup) });
}

test.each([
  ["an unquoted rel and a relative address", ["</right>; rel=webmention"]],
  ["an absolute address", [`<${RIGHT}>; rel=webmention`]],
  ["a quoted rel", ['</right>; rel="webmention"']],
  ["capitals and spaces", ['</right> ;  REL = "WebMention"']],
  ["several rels", ['</right>; rel="other webmention more"']],
  ["several headers", ['</wrong>; rel="other"', '</right>; rel="webmention"', "</wrong>; rel=webmention"]],
  ["several links", ['</wrong>; rel="other", </right>; rel="webmention", </wrong>; rel=webmention']],
  ["a near miss first", ['</webmention>; rel="not-webmention", </webmention>, </right>; rel=webmention']],
  ["a link in a title", ['</wrong>; title="a, </wrong>; rel=webmention", </right>; rel=webmention']],
  ["a parameter with no value first", ["</a.woff>; rel=preload; crossorigin, </right>; rel=webmention"]],
  ["a broken link first", ["</webmention> nonsense, </right>; rel=webmention"]],
])("a Link header outranks the markup: %s", (_, headers) => {
  expect(endpointOf(headers, '<link rel="webmention" href="/wrong"><a rel="webmention" href="/wrong">')).toBe(RIGHT);
});

test.each([
  ["a relative link", '<link rel="webmention" href="/right">'],
  ["an absolute link", `<link href="${RIGHT}" rel="webmention">`],
  ["a relative a", '<p><a rel="webmention" href="/right">Here</a>'],
  ["an absolute a", `<p><a href="${RIGHT}" rel=webmention>Here</a>`],
  ["several rels", '<link rel="other\n\tWEBMENTION more" href=" /right ">'],
  ["a near miss first", '<link rel="not-webmention" href="/wrong"><a rel="webmention" href="/right">'],
  ["a comment first", '<!-- <a rel="webmention" href="/wrong"> --><a rel="webmention" href="/right">'],
  ["escaped markup first", '<code>&lt;a rel="webmention" href="/wrong"&gt;</code><a rel="webmention" href="/right">'],
  ["a script first", `<script>"<a rel='webmention' href='/wrong'>"</script><a rel="webmention" href="/right">`],
  ["an a before a link", '<a rel="webmention" href="/right"></a><link rel="webmention" href="/wrong">'],
  ["a link before an a", '<p><link rel="webmention" href="/right"><a rel="webmention" href="/wrong">'],
  ["a link without href first", '<link rel="webmention"><a rel="webmention" href="/right">'],
  ["another element first", '<b rel="webmention" href="/wrong"></b><a rel="webmention" href="/right">'],
])("the first fitting element counts: %s", (_, markup) => {
  expect(endpointOf(["</style.css>; rel=preload"], markup)).toBe(RIGHT);
});

test.each([
  ["", PAGE],
  ["1/mentions", "https://blog.example/posts/1/mentions"],
  ["/m?x=1&amp;y=2#z", "https://blog.example/m?x=1&y=2"],
  ["//user:secret@other.example/é", "https://other.example/%C3%A9"],
  ["mailto:me@blog.example", null],
  ["http://[", null],
  ["/".padEnd(3000, "a"), null],
])("the address is resolved against the page's: %.30s", (href, endpoint) => {
  expect(endpointOf([], `<link rel="webmention" href="${href}">`)).toBe(endpoint);
});

test("only a header counts for what is not HTML", () => {
  const markup = '<link rel="webmention" href="/wrong">';
  expect(endpointOf([], markup, "text/plain")).toBeNull();
  expect(endpointOf(["<>; rel=webmention"], markup, "application/pdf")).toBe(PAGE);
});

test.each(["<", '<>\\"', " ", "<webmention>;a*=,"])("a huge header of %j is passed over", (part) => {
  expect(endpointOf([part.repeat(60_000 / part.length)], "<p>Nothing")).toBeNull();
});
