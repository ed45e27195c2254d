import { expect, it } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows, parsersNeed, parseXml, readWithFeedparser, xmlFaults } from "../support/feed-readers.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { announceRewebs, hoursAgo } from "../support/sample-rewebs.ts";

const PUBLIC = "https://reweb.example";
const reweb = useReweb({ REWEB_PUBLIC_URL: PUBLIC });
const ENCLOSURE = { url: "https://a.example/talk.mp3", type: "audio/mpeg", length: 12 };

const statusBecomes = (path: string, status: number) =>
  eventually(async () => expect((await reweb.get(path)).status).toBe(status));

it("has the fixed shape, in order", async () => {
  const [carol, alice] = [await reweb.addSite("carol.example"), await reweb.addSite("alice.github.io")];
  const url = "https://example.com/tides";
  await alice.reweb(url);
  const fields = { title: "Tide tables", note: "Worth *it*", tags: ["sea"], via: alice.siteUrl, enclosure: ENCLOSURE };
  const [item] = await announceRewebs(reweb.sql, carol, [{ url, ...fields, at: "2020-12-02T09:30:00.000Z" }]);
  const text = await feedShows(reweb, carol.feedPath, [{ count: 2, users: [alice.siteUrl] }]);
  const query = `?url=${encodeURIComponent(url)}`;
  expect(/<item>.*<\/item>/s.exec(text)?.[0]).toBe(
    `<item><title>Tide tables</title><link>${url}</link><description>Worth *it*</description>
    <guid isPermaLink="false">reweb:https://carol.example:${url}</guid><pubDate>Wed, 02 Dec 2020 09:30:00 GMT</pubDate>
    <reweb:count>2</reweb:count>
    <reweb:rewebbedBy><reweb:user href="https://alice.github.io">alice.github.io</reweb:user></reweb:rewebbedBy>
    <reweb:page>${PUBLIC}/url${query}</reweb:page><reweb:permalink>${PUBLIC}/r/${item?.id}</reweb:permalink>
    <comments>${PUBLIC}/url${query}</comments>
    <reweb:note>Worth *it*</reweb:note><reweb:via href="https://alice.github.io">alice.github.io</reweb:via>
    <category>sea</category><dc:creator>carol.example</dc:creator>
    <content:encoded>&lt;p>Worth &lt;em>it&lt;/em>&lt;/p></content:encoded>
    <enclosure url="${ENCLOSURE.url}" type="audio/mpeg" length="12"/>
    <wfw:commentRss>${PUBLIC}/feed/url${query}</wfw:commentRss><wfw:comment>${PUBLIC}/api/comments${query}</wfw:comment>
    </item>`.replace(/\n */g, ""),
  );
  const channel = [...parseXml(text).querySelectorAll("channel > *")];
  expect(channel.map(({ tagName }) => tagName).join(" ")).toBe(
    "title link description atom:link lastBuildDate ttl generator docs item",
  );
  expect(channel[4]?.textContent).toBe("Wed, 02 Dec 2020 09:30:00 GMT");
});

it("leaves out what a reweb lacks, and lists the five latest others", async () => {
  const url = "https://a.example/popular";
  const sites = await Promise.all(Array.from({ length: 7 }, () => reweb.addSite()));
  const site = await reweb.addSite();
  await site.reweb(url);
  const alone = await feedShows(reweb, site.feedPath, [{ title: url, description: undefined, count: 1 }]);
  expect(alone).not.toMatch(/rewebbedBy|<content:encoded/);
  for (const [n, other] of sites.entries()) await announceRewebs(reweb.sql, other, [{ url, at: hoursAgo(n + 1) }]);
  await feedShows(reweb, site.feedPath, [{ count: 8, users: sites.slice(0, 5).map(({ siteUrl }) => siteUrl) }]);
});

it.each([
  "https://plain.example",
  "https://tilde.example/~bob",
  "http://ported.example:8080/a/b",
  "https://escapes.example/caf%C3%A9/100%25/a%3Fb",
  "https://xn--bcher-kva.example",
  "http://localhost:3000",
])("finds %s by every spelling", async (siteUrl) => {
  const site = await reweb.addSite(siteUrl);
  const name = siteUrl.replace(/.*?\/\//, "");
  const { text } = await reweb.get(site.feedPath);
  expect(parseXml(text).querySelector("link")?.textContent).toBe(siteUrl);
  const capitals = name.replace(/^[^/]*/, (host) => host.toUpperCase());
  for (const plain of [name, `${name}/`, `${name}/index.html`, capitals, `http://${name}`, `https://${name}/`]) {
    for (const spelling of [plain, encodeURIComponent(plain)]) {
      expect((await reweb.get(`/feed/${spelling}`)).text, spelling).toBe(text);
    }
  }
});

it("filters by tag, whatever its case", async () => {
  const site = await reweb.addSite();
  await site.reweb("https://a.example/1", { title: "Tagged", tags: ["Café & C++"] });
  const other = await site.reweb("https://a.example/2", { title: "Other", tags: ["café"] });
  const path = `${site.feedPath}?tag=${encodeURIComponent("CAFÉ & c++")}`;
  await feedShows(reweb, path, [{ title: "Tagged" }]);
  await site.send("PATCH", `/api/rewebs/${other.id}`, { tags: ["café & c++"] });
  await feedShows(reweb, path, [{ title: "Other" }, { title: "Tagged" }]);
  await feedShows(reweb, `${site.feedPath}?tag=caf%C3%A9`, []);
});

it("shows the profile in every format, and never takes its own address from the request", async () => {
  const site = await reweb.addSite();
  const image_url = "https://a.example/me.png";
  await reweb.get(site.feedPath);
  await site.send("PATCH", "/api/me", {
    title: "A & B",
    description: "Links",
    language: "pt-BR",
    copyright: "CC0",
    image_url,
  });
  const texts = async (format: string, ...selectors: string[]) => {
    const document = parseXml((await reweb.get(`${site.feedPath}?format=${format}`)).text);
    return selectors.map((selector) => document.querySelector(selector)?.textContent);
  };
  const values = ["A & B", "Links", "CC0", image_url];
  await eventually(async () =>
    expect(await texts("rss", "title", "description", "copyright", "url", "language")).toEqual([...values, "pt-BR"]),
  );
  expect(await texts("atom", "title", "subtitle", "rights", "icon")).toEqual(values);
  const forwarded = { "x-forwarded-proto": "http", "x-forwarded-host": "other.example" };
  expect((await reweb.get(`${site.feedPath}?format=json`, forwarded)).body).toMatchObject({
    ...{ title: "A & B", description: "Links", language: "pt-BR", icon: image_url, _reweb: { copyright: "CC0" } },
    feed_url: `${PUBLIC}${site.feedPath}?format=json`,
  });
  expect((await reweb.get(site.feedPath, forwarded)).text).toContain(`href="${PUBLIC}${site.feedPath}" rel="self"`);
});

it.each([
  ["Q&A, 3 < 5", "Q&A, 3 < 5", "<p>Q&amp;A, 3 &lt; 5</p>"],
  ["<script>x</script>", "&lt;script&gt;x&lt;/script&gt;", "<p>&lt;script>x&lt;/script></p>"],
  ["&copy 1999", "&amp;copy 1999", "<p>&amp;copy 1999</p>"],
  ["![cat](https://a.example/c)", undefined, '<p><a href="https://a.example/c">cat</a></p>'],
  ["[go](javascript:x)\nnow", undefined, "<p>go<br>\nnow</p>"],
])("writes the note %j as description, exact text and safe HTML", async (note, description, html) => {
  const site = await reweb.addSite();
  await site.reweb("https://a.example/noted", { note });
  await feedShows(reweb, site.feedPath, [{ note, description: description ?? note, html }]);
});

async function faultProneFeed(): Promise<string> {
  const site = await reweb.addSite();
  const link = "https://a.example/?a=1&b=2&amp=3";
  await site.reweb(link, { title: "a ]]> b ]]\u0001> c", note: "be\u0007ll\u0000 \ud800half \uffff]]>" });
  await site.reweb("https://a.example/emoji", { title: `${"x".repeat(999)}👨‍👩‍👧` });
  await site.reweb("https://a.example/cut", { title: `${"x".repeat(998)}&&&&` });
  await feedShows(reweb, site.feedPath, [
    { title: `${"x".repeat(998)}&&`, date: expect.stringMatching(/^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT$/) },
    { title: "x".repeat(999) },
    { title: "a ]]> b ]]> c", note: "bell half ]]>", link },
  ]);
  return site.feedPath;
}

it("has none of the faults seen in other feeds", async () => {
  expect((await reweb.get(await faultProneFeed())).text.match(/<guid isPermaLink="false">/g)).toHaveLength(3);
});

describeWith(parsersNeed, "outside parsers", () => {
  it("find none of them either", async () => {
    const path = await faultProneFeed();
    const texts = [(await reweb.get(path)).text, (await reweb.get(`${path}?format=atom`)).text];
    expect(await Promise.all(texts.map(xmlFaults))).toEqual(["", ""]);
    const read = {
      fault: "",
      entries: [{}, { title: "x".repeat(999) }, { link: expect.stringContaining("?a=1&b=2") }],
    };
    expect(readWithFeedparser(texts)).toMatchObject([
      { ...read, version: "rss20" },
      { ...read, version: "atom10" },
    ]);
  });

  it("read tags, enclosures and notes", async () => {
    const site = await reweb.addSite();
    await announceRewebs(reweb.sql, site, [{ url: ENCLOSURE.url, enclosure: ENCLOSURE, tags: ["talk"], note: "*Hi*" }]);
    const texts = [await feedShows(reweb, site.feedPath, [{}]), (await reweb.get(`${site.feedPath}?format=atom`)).text];
    const enclosures = [{ href: ENCLOSURE.url, type: "audio/mpeg", length: "12" }];
    const read = { entries: [{ tags: ["talk"], html: "<p><em>Hi</em></p>", enclosures }] };
    expect(readWithFeedparser(texts)).toMatchObject([read, read]);
  });
});

it("is a 404, then empty, a 410 while banned or deleted, and empty after joining again", async () => {
  const path = "/feed/life.example";
  expect((await reweb.get(path)).body).toMatchObject({ status: 404, code: "site_unknown" });
  const site = await reweb.addSite("life.example");
  expect((await reweb.get(path)).status).toBe(200);
  await site.reweb("https://a.example/life");
  await ban(reweb.sql, "life.example", null);
  await statusBecomes(path, 410);
  await unban(reweb.sql, "life.example", PUBLIC);
  await feedShows(reweb, path, [{ count: 1 }]);
  await site.send("DELETE", "/api/me");
  await statusBecomes(path, 410);
  await reweb.addSite("life.example");
  await feedShows(reweb, path, []);
});

it("refuses bad addresses and parameters", async () => {
  const { feedPath } = await reweb.addSite();
  for (const path of ["/feed/", "/feed/%", "/feed/%00", "/feed/nodot", `/feed/www.${feedPath.slice(6)}`]) {
    expect((await reweb.get(path)).status, path).toBe(404);
  }
  for (const query of ["format=xml", "limit=many", "cursor=x"]) {
    expect((await reweb.get(`${feedPath}?${query}`)).status, query).toBe(422);
  }
});

it("pages by next_url through tied times, each item once", async () => {
  const site = await reweb.addSite();
  const links = Array.from({ length: 205 }, (_, n) => ({ url: `https://a.example/paged/${n}`, at: hoursAgo(n % 3) }));
  await announceRewebs(reweb.sql, site, links);
  await eventually(async () => {
    const seen: string[] = [];
    for (let next = `${PUBLIC}${site.feedPath}?format=json`; next; ) {
      const { body } = await reweb.get(next.slice(PUBLIC.length));
      seen.push(...body.items.map(({ url }: { url: string }) => url));
      next = body.next_url;
    }
    expect(seen.sort()).toEqual(links.map(({ url }) => url).sort());
  });
  expect((await reweb.get(`${site.feedPath}?format=json`)).body.items).toHaveLength(50);
  expect((await reweb.get(`${site.feedPath}?format=json&limit=999`)).body.items).toHaveLength(200);
});
