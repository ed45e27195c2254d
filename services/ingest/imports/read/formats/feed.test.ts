import { describe, expect, it } from "vitest";
import { LINK_BLOG_WARNING } from "../../../../../shared/contracts/imports.ts";
import { read, refusal } from "../fixtures/reading.ts";

const url = "https://example.com/ferns";
const site = "https://blog.example/";
const post = `${site}2024/ferns`;

const rss = (items: string, channel = "") => `<rss><channel><link>${site}</link>${channel}${items}</channel></rss>`;
const item = (html: string, more = "") =>
  `<item><link>${post}</link><guid>${post}</guid><description><![CDATA[${html}]]></description>${more}</item>`;
const atom = (entry: string) =>
  `<feed><link href="${site}"/><entry><id>tag:blog.example,2024:1</id>${entry}</entry></feed>`;
const jsonFeed = (...items: object[]) =>
  JSON.stringify({ version: "https://jsonfeed.org/version/1.1", home_page_url: site, items });

describe("privacy marks", () => {
  const marked = (mark: string, channel = "") => rss(`<item><link>${url}</link>${mark}</item>`, channel);

  it.each([
    marked("<private>true</private>"),
    marked("<private/>"),
    marked("<bm:private>1</bm:private>"),
    marked("<shared>no</shared>"),
    marked("<visibility>followers</visibility>"),
    marked("<wp:status>draft</wp:status>"),
    marked("<wp:status>publish</wp:status><wp:post_password><![CDATA[SECRET]]></wp:post_password>"),
    marked("<title>Protected: SECRET</title>", "<generator>https://wordpress.org/?v=6.5</generator>"),
    marked("<description>There is no excerpt because this is a protected post.</description>"),
    marked("<title>[priv] SECRET</title>"),
    marked("<category>system:private</category>"),
    marked("<dc:subject>ferns system:private</dc:subject>", "<docs>https://pinboard.in/</docs>"),
    marked("", "<title>Pinboard (private bookmarks for ann)</title>"),
    rss(`<item private="yes"><link>${url}</link></item>`),
    atom(`<link href="${url}"/><category term="system:private"/>`),
    jsonFeed({ id: "1", url, private: true }),
    jsonFeed({ id: "1", url, _blog: { visibility: "private" } }),
    jsonFeed({ id: "1", url, content_html: '<form class="post-password-form"></form>' }),
  ])("hide the entry in %j", async (file) => {
    expect(await read(file)).toMatchObject({ items: [], private: 1 });
    expect(await read(file, { link: "body" })).toMatchObject({ items: [], private: 1 });
  });

  it.each([
    marked("<private>false</private>"),
    marked("<wp:status>publish</wp:status><wp:post_password></wp:post_password>"),
    marked("<title>Private: a history of the word</title><category>private</category>"),
  ])("are not seen in %j", async (file) => {
    expect(await read(file)).toMatchObject({ items: [{ url }], private: 0 });
  });

  it("hide dot tags only in Pinboard's feeds", async () => {
    const tags = "<category>.net</category><category>code</category>";
    expect((await read(marked(tags, "<docs>https://pinboard.in/</docs>"))).items).toMatchObject([{ tags: ["code"] }]);
    expect((await read(marked(tags))).items).toMatchObject([{ tags: [".net", "code"] }]);
  });
});

describe("an entry that points to another page", () => {
  it.each([
    ["RSS", rss(`<item><link>${url}</link><guid>${post}</guid></item>`), post],
    ["Atom, post first", atom(`<link href="${post}"/><link rel="related" href="${url}"/>`), "tag:blog.example,2024:1"],
    ["Atom, page first", atom(`<link href="${url}"/><link rel="related" href="${post}"/>`), "tag:blog.example,2024:1"],
    ["JSON Feed", jsonFeed({ id: 7, url: post, external_url: url }), "7"],
  ])("keeps its guid and its own post in %s", async (_format, file, entry_id) => {
    expect(await read(file)).toMatchObject({ items: [{ url, post_url: post, entry_id }], warnings: [] });
  });
});

describe("a link blog whose entries point to its own posts", () => {
  const html = `<p><a href="/about">I</a> liked <a href="${url}">this</a>.</p>`;

  it.each([
    ["RSS", rss(item(html))],
    [
      "RSS without a link to its site",
      `<rss><channel>${item(html)
        .replace(/<guid>.*<\/guid>/, "")
        .repeat(3)}</channel></rss>`,
    ],
    ["Atom", atom(`<link href="${post}"/><content type="html"><![CDATA[${html}]]></content>`)],
    ["JSON Feed", jsonFeed({ id: "1", url: post, content_html: html })],
    ["plain text", jsonFeed({ id: "1", url: post, content_text: `I liked this (${url}).` })],
  ])("is noticed in %s, and link=body reads it", async (_format, file) => {
    const asItIs = await read(file);
    expect(asItIs.items[0]).toMatchObject({ url: post });
    expect(asItIs.warnings).toEqual([LINK_BLOG_WARNING]);

    const fromBody = await read(file, { link: "body" });
    expect(fromBody.items[0]).toMatchObject({ url, post_url: post });
    expect(fromBody.warnings).toEqual([]);
  });

  it("is not seen in a blog whose posts link nowhere, and link=body skips those", async () => {
    const file = rss(item("<p>A thought.</p>").repeat(2) + item(html));
    expect((await read(file)).warnings).toEqual([]);
    expect(await read(file, { link: "body" })).toMatchObject({ items: [{ url }], unsupported: 2 });
  });

  it("passes over Mastodon's mentions and hashtags", async () => {
    const mention = '<a href="https://other.example/@bo" class="u-url mention">@<span>bo</span></a>';
    const hashtag =
      '<a href="https://tags.example/tags/ferns" class="mention hashtag" rel="tag">#<span>ferns</span></a>';
    const link = `<a href="${url}"><span class="invisible">https://</span><span>example.com/ferns</span></a>`;
    const file = rss(item(`<p>${mention} ${hashtag} ${link}</p>`) + item(`<p>${mention} ${hashtag}</p>`));
    expect(await read(file, { link: "body" })).toMatchObject({ items: [{ url, post_url: post }], unsupported: 1 });
  });
});

describe("what a feed expands to", () => {
  const withBase = (length: number, entries: number) =>
    `<feed xml:base="${site}${"a".repeat(length)}/">${'<entry><link href="b"/></entry>'.repeat(entries)}</feed>`;

  it("ignores a base that is too long for a link", async () => {
    expect((await read(withBase(8000, 1))).items).toHaveLength(1);
    expect(await read(withBase(8200, 1))).toMatchObject({ items: [], unsupported: 1 });
  });

  it("refuses a small file whose links come to more than the largest file holds", async () => {
    expect(await refusal(withBase(8000, 11_000))).toMatchObject({ status: 413, code: "too_large" });
  });

  it("looks for an outside link among an entry's first 400", async () => {
    const behind = (count: number) => rss(item(`${'<a href="/">me</a>'.repeat(count)}<a href="${url}">it</a>`));
    expect((await read(behind(399), { link: "body" })).items).toMatchObject([{ url }]);
    expect((await read(behind(400), { link: "body" })).items).toEqual([]);
  });

  it("keeps 1,000 characters of a tag", async () => {
    const { items } = await read(rss(item("", `<category>${"a".repeat(5000)}</category>`)));
    expect(items[0]?.tags).toEqual(["a".repeat(1000)]);
  });
});
