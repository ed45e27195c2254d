import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { REWEB_NAMESPACE } from "../../../../../shared/contracts/feed.ts";
import type { Entry } from "../entry.ts";
import { read } from "../fixtures/reading.ts";

const url = "https://example.com/";
const at = "2023-11-14T22:13:20.000Z";
const FERNS: Entry = { url, title: "Ferns", note: "Good", tags: ["a", "b"], via: null, at };

const netscape = (body: string, title = "Bookmarks") =>
  `<!DOCTYPE NETSCAPE-Bookmark-file-1>\n<TITLE>${title}</TITLE>\n<DL><p>\n${body}\n</DL><p>`;

it.each(
  Object.entries({
    "Pinboard HTML": netscape(
      `<DT><A HREF="${url}" ADD_DATE="1700000000" PRIVATE="0" TAGS="a,.SECRET,b">Ferns</A>\n<DD>Good`,
      "Pinboard Bookmarks",
    ),
    "Diigo HTML": netscape(`<DT><A HREF="${url}" LAST_VISIT="1" ADD_DATE="1700000000" TAGS="a,b">Ferns</A><DD>Good`),
    "Raindrop HTML": netscape(`<dt><a href='${url}' add_date=1700000000 tags="a, b" data-cover="">Ferns</a><dd>Good`),
    "Raindrop CSV": `id,title,note,excerpt,url,folder,tags,created,cover\n1,Ferns,Good,Intro,${url},F,"a, b",${at},${url}c`,
    "Readwise CSV": `Title,URL,ID,Document tags,Saved date,Location,Note\nFerns,${url},1,"['a', 'b']",${at},new,Good`,
    "Diigo CSV": `title,url,tags,description,comments,annotations,created_at\nFerns,${url},"a,b",Good,,,${at}`,
    "Pinboard CSV": `href,description,extended,time,shared,tags\n${url},Ferns,Good,${at},yes,a b`,
    "LinkAce CSV from a spreadsheet": `url,title,description,tags,created_at,visibility,check_disabled\n${url},Ferns,Good,"a,b",${at},1.0,0`,
    "CSV with sep=": `sep=;\nLINK;Title;Notes;Tags;Date Added\n\n${url};Ferns;Good;a,b;${at}\n;;;;\n`,
    "CSV in a code fence": `~~~csv\nurl,title,note,tags,date,private\n${url},Ferns,Good,a|b,${at},no\n~~~\n`,
    "CSV under a title": `Links\t\t\t\t\n\n Tags \tURL\tName\tComment\tDate\na|b\t${url}\tFerns\tGood\t${at}\n`,
    "RSS 1.0": `<rdf:RDF xmlns:taxo="http://purl.org/rss/1.0/modules/taxonomy/"><channel><title>All</title></channel>
      <item rdf:about="${url}"><title>Ferns</title><dc:date>${at}</dc:date><description>Good</description>
      <dc:subject>a b</dc:subject></item></rdf:RDF>`,
    Atom: `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="${url}blog/"><entry><title type="html">&lt;b>Ferns</title>
      <link rel="replies" href="/talk"/><link href="/"/><updated>2025-01-01T00:00:00Z</updated><published>${at}</published>
      <source><title>Elsewhere</title></source><category term="a"/><category term="b"/>
      <content type="xhtml"><div><p>Good</p></div></content></entry></feed>`,
  }),
)("reads %s", async (_tool, file) => {
  expect(await read(file)).toMatchObject({ items: [FERNS], private: 0, unsupported: 0 });
});

it("keeps a Raindrop highlight as a quotation", async () => {
  const file = netscape(`<dt><a href='${url}' add_date=1700000000>Ferns</a><dd><blockquote>Good</blockquote>`);
  expect((await read(file)).items).toMatchObject([{ note: "> Good" }]);
});

it.each([
  ["Pinboard Bookmarks", "> q\n\nmine"],
  ["Rewebs of alice.example", "<blockquote>q</blockquote> mine"],
])("reads escaped HTML in a note of %s as %j", async (title, note) => {
  const file = `<!DOCTYPE NETSCAPE-Bookmark-file-1><TITLE>${title}</TITLE><DL><p>
    <DT><A HREF="${url}">Ferns</A><DD>&lt;blockquote&gt;q&lt;/blockquote&gt; mine\n</DL></p>`;
  expect((await read(file)).items).toMatchObject([{ note }]);
});

it("reads Safari's lists, which have none round them", async () => {
  const folder = `<DT><H3 FOLDED>Favourites</H3>\n<DL><p><DT><A HREF="${url}">Ferns</A></DL><p>`;
  const file = `<!DOCTYPE NETSCAPE-Bookmark-file-1><HTML>${folder}${folder}<DT><A HREF="${url}">Loose</A></HTML>`;
  expect((await read(file)).items.map(({ title }) => title)).toEqual(["Ferns", "Ferns", "Loose"]);
});

it("keeps what an exporter left unescaped", async () => {
  const link = `${url}?a=1&reg_id=2&copy`;
  const file = netscape(`<DT><A HREF="${link}">Vec<T> and <textarea></A><DD>See <a href="${url}2">this</a><br>too`);
  expect((await read(file)).items).toMatchObject([
    { url: link, title: "Vec<T> and <textarea>", note: `See [this](${url}2)\ntoo` },
  ]);
  const feed = `<rss><item><link>${link}</link><title>Q&A&nbsp;1</title></item></rss>`;
  expect((await read(feed)).items).toMatchObject([{ url: link, title: "Q&A\u00A01" }]);
});

it("reads a list with a heading, bullets and titles", async () => {
  const { items, unsupported } = await read(`To read\n- [Ferns](${url})\n${url}2 | Moss\n# later\n<${url}3>\nmilk\n`);
  expect(items).toMatchObject([{ url, title: "Ferns" }, { url: `${url}2`, title: "Moss" }, { url: `${url}3` }]);
  expect(unsupported).toBe(1);
});

it.each([
  ["windows-1252", `url,title\n${url},Fl\xF6\xDFe \x80\n`, "Flöße €"],
  ["undeclared windows-1251", `url,title\r\n${url},\xCF\xF0\xE8\xE2\xE5\xF2\r\n`, "Привет"],
  ["Mac Roman", `url,title\r${url},M\x9Fhlen und Fl\x9A\xA7e\r`, "Mühlen und Flöße"],
  ["the declared encoding", netscape(`<meta charset=windows-1251><DT><A HREF="${url}">\xCC\xEE\xF5</A>`), "Мох"],
  ["UTF-8 with a broken character", `url,title\n${url},\xC3\xA9t\xC3\xA9 \xC3\n`, "été \uFFFD"],
])("reads %s", async (_encoding, bytes, title) => {
  expect((await read(Buffer.from(bytes, "latin1"))).items).toMatchObject([{ title }]);
});

it.each([
  netscape(`<DT><A HREF="${url}" private="true">SECRET</A>`),
  netscape(`<DT><A HREF="${url}" PRIVATE>SECRET</A>`),
  netscape(`<DT><A HREF="${url}" TAGS="a">b" PRIVATE="1">SECRET</A>`),
  netscape(`<DT><H3 PRIVATE="1">F</H3><DL><DT><H3>G</H3><DL><DT><A HREF="${url}">SECRET</A></DL></DL>`),
  `url,Is Private?\n${url},maybe\n`,
  `url,shared\n${url},\n`,
  `url,title,private\n${url},SECRET\n`,
  `url;Public\n${url};FALSE\n`,
  `url,visibility\n${url},friends\n`,
  `[{"href":"${url}","shared":false}]`,
  `[{"href":"${url}","shared":"yes","private":"yes"}]`,
  `<feed><entry><link href="${url}"/><app:control><app:draft>yes</app:draft></app:control></entry></feed>`,
])("takes as private %j", async (file) => {
  expect(await read(file)).toMatchObject({ items: [], private: 1 });
});

describe("reweb's own", () => {
  const via = "https://friend.example/";

  it("JSON export reads back exactly", async () => {
    const awkward = fc.constantFrom(" ", "\n", "\uFEFF", '"', "\\", "🌱", url);
    const text = fc.string({ unit: fc.oneof(awkward, fc.string({ unit: "binary", maxLength: 2 })), minLength: 1 });
    const entry = fc.record({
      url: fc.constant(url),
      title: fc.option(text),
      note: fc.option(text),
      tags: fc.array(text, { maxLength: 3 }),
      via: fc.option(fc.constant(via)),
      at: fc.integer({ min: 1, max: 2e12 }).map((time) => new Date(time).toISOString()),
    });
    const readsBack = fc.asyncProperty(fc.array(entry), async (items) => {
      const file = JSON.stringify({ format: "reweb", version: 1, site_url: via, exported_at: at, items });
      expect(await read(file)).toEqual({
        format: "reweb",
        encoding: "utf-8",
        warnings: [],
        private: 0,
        unsupported: 0,
        items,
      });
    });
    await fc.assert(readsBack, { seed: 5, numRuns: 100 });
  });

  it("HTML export keeps via, and tags with commas", async () => {
    const file = netscape(`<DT><A HREF="${url}" TAGS="a b" DATA-TAGS="[&quot;a, b&quot;]" VIA="${via}">Ferns</A>`);
    expect((await read(file)).items).toMatchObject([{ tags: ["a, b"], via }]);
  });

  it("feed gives the note as it was typed", async () => {
    const file = `<rss xmlns:r="${REWEB_NAMESPACE}"><item><link>${url}</link><description>x</description>
      <r:note>Use &lt;b></r:note><r:via href="${via}">friend.example</r:via></item></rss>`;
    expect((await read(file)).items).toMatchObject([{ note: "Use <b>", via }]);
  });
});
