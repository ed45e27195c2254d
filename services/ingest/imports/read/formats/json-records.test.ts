import { expect, it } from "vitest";
import { read, refusal } from "../fixtures/reading.ts";

const url = "https://example.com/";
const title = "Ferns";
const at = "2023-11-14T22:13:20.000Z";
const seconds = Date.parse(at) / 1000;
const tags = ["a", "b"];
const pageText = "<p>The page's own words</p>";

const readJson = (value: unknown) => read(JSON.stringify(value, null, 1));

const wallabag = {
  is_archived: 0,
  is_starred: 1,
  is_public: false,
  title,
  url,
  tags,
  content: pageText,
  created_at: at,
};
const collection = { name: "Plants", isPublic: false };
const linkwardenLink = {
  name: title,
  type: "url",
  description: "Good",
  url,
  createdAt: at,
  tags: [{ name: "a" }, { name: "b" }],
};

it.each<[string, unknown, object]>([
  [
    "Firefox",
    {
      title: "",
      root: "placesRoot",
      children: [
        {
          title: "menu",
          type: "text/x-moz-place-container",
          children: [
            { title, dateAdded: seconds * 1e6, tags: "a,b", iconUri: `${url}i.png`, keyword: "f", uri: url },
            { type: "text/x-moz-place-separator" },
          ],
        },
      ],
    },
    { tags, folder: "menu" },
  ],
  [
    "Chrome, which names a folder after its bookmarks",
    {
      roots: {
        bookmark_bar: {
          children: [
            { children: [{ date_added: "13344473600000000", name: title, type: "url", url }], name: "Plants" },
          ],
          name: "Bar",
        },
      },
    },
    { folder: "Bar/Plants" },
  ],
  ["wallabag", [{ ...wallabag, annotations: [], _links: { self: { href: "/api/entries/1" } } }], { tags }],
  [
    "Linkwarden",
    { name: "Ann", collections: [{ ...collection, links: [linkwardenLink] }], pinnedLinks: [linkwardenLink] },
    { tags, note: "Good", folder: expect.stringContaining("Plants") },
  ],
  [
    "Omnivore",
    [{ id: "1", slug: "ferns", title, url, state: "Archived", labels: tags, savedAt: at, publishedAt: "2001-01-01" }],
    { tags },
  ],
  [
    "linkding",
    {
      count: 1,
      next: null,
      results: [
        {
          url,
          title: "",
          website_title: title,
          description: "Good",
          notes: "Very",
          shared: true,
          tag_names: tags,
          date_added: at,
        },
      ],
    },
    { tags, note: "Good\n\nVery" },
  ],
  [
    "Shaarli",
    [{ id: 1, url, shorturl: "x", title, description: "Good", tags, private: false, created: at }],
    { tags, note: "Good" },
  ],
  [
    "Raindrop",
    { items: [{ link: url, title, excerpt: pageText, note: "Good", tags, created: at, media: [{ link: `${url}i` }] }] },
    { tags, note: "Good" },
  ],
  [
    "Pocket",
    { list: { 11: { given_url: url, resolved_title: title, time_added: `${seconds}`, tags: { a: {}, b: {} } } } },
    { tags },
  ],
  ["GoodLinks", [{ url, title, summary: pageText, tags, starred: false, addedAt: seconds + 0.0001 }], { tags }],
  [
    "Google Reader, Inoreader and FreshRSS",
    {
      id: "user/1/state/com.google/starred",
      items: [
        {
          title,
          published: seconds,
          categories: ["user/1/state/com.google/starred", "user/1/label/a"],
          alternate: [{ href: url, type: "text/html" }],
          summary: { content: pageText },
          origin: { htmlUrl: "https://feed.example/", title: "A feed" },
        },
      ],
    },
    { tags: ["a"] },
  ],
  ["Feedbin", [{ id: 1, title, url, content: pageText, published: at, created_at: at }], {}],
  [
    "Miniflux",
    {
      total: 1,
      entries: [
        {
          status: "read",
          title,
          url,
          comments_url: "",
          share_code: "",
          created_at: at,
          content: pageText,
          feed: { site_url: "https://feed.example/" },
        },
      ],
    },
    {},
  ],
  [
    "NewsBlur",
    {
      stories: [
        { story_title: title, story_permalink: url, story_content: pageText, user_tags: tags, starred_date: at },
      ],
    },
    { tags },
  ],
])("reads the JSON of %s", async (_tool, file, particulars) => {
  expect(await readJson(file)).toMatchObject({
    items: [{ url, title, at, note: null, tags: [], ...particulars }],
    private: 0,
    unsupported: 0,
  });
});

it.each([
  [[{ url, private: true }]],
  [[{ url, shared: false, tag_names: [] }]],
  [[{ url, visibility: { level: 2 } }]],
  [[{ url, meta: { private: true } }]],
  [{ folders: [{ bookmarks: [{ url }], name: "SECRET", private: true }] }],
])("takes as private %j", async (file) => {
  expect(await readJson(file)).toMatchObject({ items: [], private: 1 });
});

it("takes unshared entries as private only where their owner has shared others", async () => {
  expect(await readJson([wallabag])).toMatchObject({ private: 0, warnings: [expect.stringContaining("private")] });
  expect(await readJson([wallabag, { ...wallabag, is_public: true }])).toMatchObject({ private: 1, warnings: [] });
});

it("refuses a browser's history", async () => {
  const history = JSON.stringify({ "Browser History": [{ page_transition: "LINK", title, url }] });
  expect((await refusal(history)).message).toContain("history");
});

it("finds no bookmarks among the mentions in a Mastodon archive", async () => {
  const outbox = { orderedItems: [{ object: { content: "SECRET", tag: [{ type: "Mention", href: url }] } }] };
  expect((await refusal(JSON.stringify(outbox))).code).toBe("format_unknown");
});
