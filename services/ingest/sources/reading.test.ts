// The feeds are sample data, written in the shapes that each kind of site publishes.
import { describe, expect, it } from "vitest";
import { rssOf, type SampleItem } from "../../../test/support/source-feeds.ts";
import type { LinkChoice } from "../imports/read/entry.ts";
import { namedFeeds } from "./discovery.ts";
import { toReading } from "./entries.ts";
import { toSourceInput } from "./input.ts";
import { parseFeed } from "./parse.ts";
import { firstWait, nextWait } from "./schedule.ts";
import { findNews, seenAtFirst, withPages } from "./seen.ts";

const PAGE = "https://tides.example/tables";
const POST = "https://blog.example/2024/tides";

function documentOf(text: string, url = "https://blog.example/feed") {
  return { url, body: new TextEncoder().encode(text), contentType: undefined };
}

async function read(text: string, options: { link?: LinkChoice; tag?: string; url?: string } = {}) {
  const document = documentOf(text, options.url);
  const parsed = await parseFeed(document, options.link ?? "entry");
  if (!parsed) throw new Error("That is not a feed");
  return toReading(parsed, options.tag ?? null, [document.url]);
}

function atom(links: string, more = ""): string {
  return `<feed xmlns="http://www.w3.org/2005/Atom"><title>Links</title><link href="https://blog.example/"/>
    <entry><title>Tides</title>${links}<id>tag:blog.example,2024:1</id>${more}</entry></feed>`;
}

describe("the shapes of feeds", () => {
  const jsonFeed = JSON.stringify({
    version: "https://jsonfeed.org/version/1.1",
    home_page_url: "https://blog.example/",
    items: [{ id: "1", url: POST, external_url: `${PAGE}?utm_source=blog`, title: "Tides", content_text: "Good" }],
  });

  it.each([
    ["external_url", jsonFeed, "entry"],
    ["rel=related for the page", atom(`<link href="${POST}"/><link rel="related" href="${PAGE}"/>`), "entry"],
    ["rel=related for the post", atom(`<link href="${PAGE}"/><link rel="related" href="${POST}"/>`), "entry"],
    ["a relative link to the post", atom(`<link href="${PAGE}"/><link rel="related" href="/2024/tides"/>`), "entry"],
    [
      "a relative xml:base",
      atom(`<link href="tides"/><link rel="related" href="${PAGE}"/>`).replace("<feed", '<feed xml:base="/2024/"'),
      "entry",
    ],
    ["the post as its guid", rssOf([{ link: PAGE, guid: POST }]), "entry"],
    [
      "the link in its text",
      rssOf([{ link: POST, html: `<a href="/me">I</a> like <a href="${PAGE}">it</a>` }]),
      "body",
    ],
  ] as const)("a link blog with %s", async (_name, feed, link) => {
    expect((await read(feed, { link })).sample).toMatchObject([{ url: PAGE, post_url: POST }]);
  });

  it("Pinboard, without its private entries and tags", async () => {
    const item = (url: string, title: string) =>
      `<item rdf:about="${url}"><title>${title}</title><link>${url}</link><dc:subject>sea .mine</dc:subject></item>`;
    const feed = `<rdf:RDF xmlns="http://purl.org/rss/1.0/" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
      xmlns:dc="http://purl.org/dc/elements/1.1/"><channel><link>https://pinboard.in/u:alice/</link></channel>
      ${item(PAGE, "Tides")}${item("https://clinic.example/", "[priv] Clinic")}</rdf:RDF>`;

    const { sample, skipped } = await read(feed, { url: "https://feeds.pinboard.in/rss/secret:0a1b/u:alice/" });
    expect(sample).toMatchObject([{ url: PAGE, tags: ["sea"], post_url: null }]);
    expect(skipped.private).toBe(1);
  });

  it("linkding, whose guid is the link and whose address is a token", async () => {
    const url = "https://links.example/feeds/0a1b2c3d4e5f/shared";
    const { sample } = await read(rssOf([{ link: PAGE, html: "Good", tag: "sea" }], url), { url });
    expect(sample).toEqual([{ url: PAGE, title: "A page", note: "Good", tags: ["sea"], post_url: null, at: null }]);
  });

  it("Shaarli, whose notes without a link are its own posts", async () => {
    const [shaare, memo] = ["https://blog.example/shaare/a1", "https://blog.example/shaare/b2"];
    const { sample, skipped } = await read(
      rssOf([{ link: PAGE, guid: shaare, html: `Good<br>&#8212; <a href="${shaare}">Permalink</a>` }, { link: memo }]),
    );
    expect(sample).toMatchObject([{ url: PAGE, note: "Good", post_url: shaare }]);
    expect(skipped.no_link).toBe(1);
  });

  it("Mastodon, whose mentions and hashtags are not outside links", async () => {
    const chatter = `<a href="https://other.example/@bob" class="u-url mention">@<span>bob</span></a>
      <a href="https://social.example/tags/sea" class="mention hashtag" rel="tag">#<span>sea</span></a>`;
    const toots = [
      { link: "https://social.example/@alice/2", html: `${chatter} <a href="${PAGE}">tides.example/…</a>`, tag: "Sea" },
      { link: "https://social.example/@alice/1", html: chatter, tag: "sea" },
    ];
    const feed = rssOf(toots, "https://social.example/@alice");
    const url = "https://social.example/@alice.rss";

    const { sample } = await read(feed, { url, link: "body", tag: "sea" });
    expect(sample).toMatchObject([{ url: PAGE, post_url: "https://social.example/@alice/2" }]);
    expect((await read(feed, { url })).sample).toEqual([]);
  });

  it("a shared host, where other people's pages are outside links", async () => {
    const [home, url] = ["https://medium.com/@alice?source=rss", "https://medium.com/feed/@alice"];
    const [mine, bobs] = ["https://medium.com/@alice/post-2", "https://medium.com/@bob/post-1"];
    const pointing = await read(rssOf([{ link: bobs }, { link: mine }], home), { url });
    expect(pointing).toMatchObject({ sample: [{ url: bobs, post_url: null }], skipped: { no_link: 1 } });

    const links = ["https://medium.com/@Alice/older", "https://medium.com/u/0a1b", "https://medium.com/tag/sea", bobs];
    const html = links.map((link) => `<a href="${link}">this</a>`).join(" ");
    const { sample } = await read(rssOf([{ link: mine, html }], home), { url, link: "body" });
    expect(sample).toMatchObject([{ url: bobs, post_url: mine }]);
  });

  it("a feed that names no site, and has a date that cannot be read", async () => {
    const feed = `<rss><channel><item><link>${PAGE}</link><guid>${PAGE}</guid><pubDate>soon</pubDate></item></channel></rss>`;
    expect((await read(feed)).sample).toMatchObject([{ url: PAGE, at: null }]);
  });

  it.each([
    "",
    "<html><a href='https://a.example/'>a</a></html>",
    "https://a.example/\n",
    '{"url":"https://a.example/"}',
  ])("%j is not a feed", async (text) => expect(await parseFeed(documentOf(text), "entry")).toBeUndefined());

  it("a feed that is cut off is refused in words about feeds", async () => {
    await expect(read(rssOf([{ link: PAGE }]).slice(0, -30))).rejects.toThrow(/^The feed is cut off(?!.*Export)/);
  });
});

describe("what stays private", () => {
  it.each([
    { link: "http://192.168.1.4/admin" },
    { link: PAGE, html: "Talk<br>Passcode: 1234" },
    { link: "https://docs.example/d?token=abc123" },
    { link: PAGE, html: '<a href="https://wiki.internal/plan">our plan</a>' },
    { link: PAGE, html: '<a href="https://blog.example/feed?u=0a1b">subscribe</a>' },
  ])("%j is skipped", async (item) => {
    const { sample, skipped } = await read(rssOf([item]), { url: "https://blog.example/feed?u=0a1b" });
    expect([sample, skipped.private]).toEqual([[], 1]);
  });

  it("a relative link does not inherit the feed's password", async () => {
    const content = '<content type="html">&lt;a href="/me">Me&lt;/a></content>';
    const feed = atom(`<link href="/2024/tides"/><link rel="related" href="${PAGE}"/>`, content);
    const { sample } = await read(feed, { url: "https://alice:pw@blog.example/feed" });
    expect(sample).toMatchObject([{ post_url: POST, note: "[Me](https://blog.example/me)" }]);
  });

  it("a link to a feed's plain address is no secret", async () => {
    const feed = rssOf([{ link: PAGE, html: '<a href="https://blog.example/feed">subscribe</a>' }]);
    expect((await read(feed)).sample).toHaveLength(1);
  });

  it("a post's address that is made from the feed's is dropped", async () => {
    const url = "https://blog.example/feeds/0a1b2c/all";
    const guids = [`${url}#7`, `${url}/7`, "https://blog.example/posts/7"];
    const feed = rssOf(guids.map((guid, n) => ({ link: `${PAGE}/${n}`, guid })));
    expect((await read(feed, { url })).sample.map(({ post_url }) => post_url)).toEqual([null, null, guids[2]]);
  });

  it.each([
    ["blog.example/feed?key=s3cret&x=1", "blog.example/p/1?x=2&key=s3cret"],
    ["blog.example/feed?key=abc", "blog.example/p/1?key=abc"],
    ["blog.example/feed?key=open%2Bsesame", "blog.example/open+sesame/1"],
    ["blog.example/feed?u=Zk3qP9xw", "www.blog.example/p/1#Zk3qP9xw"],
    ["blog.example/feeds/0a1b2c/all", "blog.example/feeds/0a1b2c/1"],
    ["blog.example/550e8400-e29b-41d4-a716-446655440000.xml", "blog.example/550e8400-e29b-41d4-a716-446655440000/1"],
  ])("the secret of %s is not published in %s", async (feed, post) => {
    const [url, link] = [`https://${feed}`, `https://${post}`];
    const items = [
      { link: PAGE, guid: link },
      { link: `${PAGE}/2`, html: `<a href="${link}">more</a>` },
    ];
    expect((await read(rssOf(items), { url })).sample).toMatchObject([{ url: PAGE, post_url: null }]);
    const asLink = rssOf([{ link: link.replace(/(www\.)?blog/, "go.blog") }]);
    expect((await read(asLink, { url })).skipped.private).toBe(1);
  });

  it.each([
    ["feed?format=rss", "p/1?format=rss"],
    ["feed?lang=en&feed=rss2", "en/p/1?lang=en"],
    ["feed?key=1", "p/1"],
    ["my-link-blog-archive/feed.xml", "my-link-blog-archive/1"],
    ["MyLinkBlog/2024/feed", "MyLinkBlog/2024/1"],
    ["users/alice1984/feed", "users/alice1984/1"],
    ["@r2d2fan.rss", "@r2d2fan/1"],
  ])("the feed /%s keeps its post /%s", async (feed, post) => {
    const [url, guid] = [`https://blog.example/${feed}`, `https://blog.example/${post}`];
    expect((await read(rssOf([{ link: PAGE, guid }]), { url })).sample).toMatchObject([{ post_url: guid }]);
  });
});

describe("an entry is used once", () => {
  const item = (name: string, more: Partial<SampleItem> = {}) => ({ link: `${PAGE}/${name}`, guid: name, ...more });

  /** Connects the first feed, checks each later one, and gives the names that each check finds new. */
  async function newsOf(feeds: SampleItem[][], tag?: string): Promise<string[]> {
    const [first, ...later] = await Promise.all(feeds.map((items) => read(rssOf(items), { tag })));
    let seen = seenAtFirst(first?.entries ?? []);
    return later.map(({ entries }) => {
      const news = findNews(entries, seen, new Date("2024-06-01"));
      seen = news.remember([]);
      return news.fresh.map(({ url }) => url.slice(PAGE.length + 1)).join();
    });
  }

  it("new entries come oldest first, and only once", async () => {
    const grown = [item("c"), item("b"), item("a")];
    expect(await newsOf([[item("a")], grown, grown])).toEqual(["b,c", ""]);
  });

  it("when the guids change, and then the links", async () => {
    const feeds = [[item("a")], [item("b"), item("a", { guid: "x" })], [item("a2", { guid: "x" })]];
    expect(await newsOf(feeds)).toEqual(["b", ""]);
  });

  it("when the feed comes back empty for a while", async () => {
    expect(await newsOf([[item("a")], [], [item("b"), item("a")]])).toEqual(["", "b"]);
  });

  it("when more pages are deleted than a source can remember", async () => {
    const { entries } = await read(rssOf([item("a")]));
    let seen = seenAtFirst(entries);
    for (const undo of "abcde")
      seen = withPages(
        seen,
        Array.from({ length: 5000 }, (_, n) => undo + n),
      );
    expect([seen.length, findNews(entries, seen, new Date()).fresh]).toEqual([20_000 * 8, []]);
  });

  it("when every entry has the same guid", async () => {
    const [a, b] = [item("a", { guid: "x" }), item("b", { guid: "x" })];
    expect(await newsOf([[a], [b, a]])).toEqual(["b"]);
  });

  it("an entry that gains the tag is new, unless it was there at first", async () => {
    const feeds = [[item("a")], [item("b"), item("a")], [item("b", { tag: "#Share" }), item("a", { tag: "share" })]];
    expect(await newsOf(feeds, "share")).toEqual(["", "b"]);
  });

  it("an old entry that enters at the end is not new, but a backdated one at the top is", async () => {
    const [known, old] = [item("a", { date: "2024-05-01" }), item("old", { date: "2023-01-01" })];
    expect(await newsOf([[known], [known, old]])).toEqual([""]);
    expect(await newsOf([[known], [old, known]])).toEqual(["old"]);
  });
});

describe("finding a feed", () => {
  it("a page's feeds come in order, with comments and then plain JSON last", () => {
    const page = `<base href="/blog/"><link rel="stylesheet" href="a.css"><link rel="alternate" hreflang="de" href="/de">
      <link rel="alternate" type="application/rss+xml" href="comments/feed">
      <link rel="alternate" type="application/json" href="/wp-json/wp/v2/pages/2">
      <link rel="alternate" type="application/rss+xml" href="javascript:void(0)">
      <link rel="Alternate home" type="application/atom+xml" href="links.atom">`;
    expect(namedFeeds(documentOf(page))).toEqual([
      "https://blog.example/blog/links.atom",
      "https://blog.example/blog/comments/feed",
      "https://blog.example/wp-json/wp/v2/pages/2",
    ]);
  });

  it.each(["blog.example/feed?ref=a", "feed://blog.example/feed?ref=a", " feed:https://blog.example/feed?ref=a#top "])(
    "%j is a feed's address",
    (url) =>
      expect(toSourceInput({ url, tag: " " })).toEqual({
        url: "https://blog.example/feed?ref=a",
        link: "entry",
        tag: null,
      }),
  );
});

describe("the schedule", () => {
  it("spreads first checks over half an hour", () => {
    expect([firstWait(0), firstWait(1)]).toEqual([15 * 60, 45 * 60]);
  });

  it("doubles with each failure up to a day, and honours Retry-After up to a day", () => {
    const minutes = (failures: number, asked = 0) => Math.round(nextWait(failures, asked, 0.5) / 60);
    expect([0, 1, 2, 6, 5000].map((failures) => minutes(failures))).toEqual([30, 60, 120, 1440, 1440]);
    expect([minutes(1, 3 * 3600), minutes(1, 1e9)]).toEqual([180, 1440]);
  });
});

describe("what a source may cost", () => {
  it("refuses a small feed whose links come to over 8 million characters", async () => {
    const entries = '<entry><link href="b"/></entry>'.repeat(1100);
    const reading = read(`<feed xml:base="${PAGE}/${"a".repeat(8000)}/">${entries}</feed>`);
    await expect(reading).rejects.toMatchObject({ code: "source_unreadable" });
  });

  it("reads the first 50 feeds that a page names", () => {
    const links = Array.from({ length: 60 }, (_, n) => `<link rel=alternate type=application/rss+xml href=/${n}>`);
    expect(namedFeeds(documentOf(links.join("")))).toHaveLength(50);
  });

  it("takes every link on its domain for private if its address has over 50 secrets", async () => {
    const feed = rssOf([{ link: "https://files.feeds.example/a" }, { link: PAGE }]);
    const skippedWith = async (count: number) => {
      const secrets = Array.from({ length: count }, (_, n) => `key=secret${n}`);
      return (await read(feed, { url: `https://feeds.example/?${secrets.join("&")}` })).skipped.private;
    };
    expect([await skippedWith(50), await skippedWith(51)]).toEqual([0, 1]);
  });
});
