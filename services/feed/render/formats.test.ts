import fc from "fast-check";
import { expect, it } from "vitest";
import { jsonFeed } from "../../../shared/contracts/feed.ts";
import { noteHtml } from "../../../shared/html/note.ts";
import { parseXml, readAsClient, xmlFaults, xmllintNeed } from "../../../test/support/feed-readers.ts";
import { describeWith } from "../../../test/support/needs.ts";
import { awkwardReweb, awkwardText, sampleReweb } from "../../../test/support/sample-rewebs.ts";
import { renderAtom } from "./atom.ts";
import { renderJson } from "./json.ts";
import type { Feed, ItemContent } from "./model.ts";
import { renderRss } from "./rss.ts";
import { serialise, siteElement } from "./xml.ts";

function feedOf(text: string, rewebs: Omit<ItemContent, "note_html">[]): Feed {
  const items = rewebs.map((reweb) => ({
    ...{ rewebId: reweb.id, at: Date.parse(reweb.at), count: 2, sharers: [text] },
    content: () => ({ ...reweb, note_html: reweb.note && noteHtml(reweb.note) }),
  }));
  const channel = { title: text, link: text, description: text, language: text, copyright: text, image_url: text };
  const instance = { publicUrl: "https://reweb.example", instanceName: text };
  return { ...channel, ...instance, id: text, selfUrl: text, nextUrl: text, items };
}

it("carries accepted text unchanged in every format", () => {
  fc.assert(
    fc.property(awkwardReweb, (reweb) => {
      const feed = feedOf("Feed", [reweb]);
      const [title, note] = [reweb.title ?? reweb.url, reweb.note ?? undefined];
      expect(readAsClient(String(renderRss(feed)))).toMatchObject([{ title, note, link: reweb.url }]);
      const atom = parseXml(renderAtom(feed));
      expect(atom.querySelector("summary")?.textContent).toBe(note);
      expect([...atom.querySelectorAll("category")].map((tag) => tag.getAttribute("term"))).toEqual(reweb.tags);
      expect(jsonFeed.parse(JSON.parse(renderJson(feed))).items).toMatchObject([{ title, content_text: note ?? "" }]);
    }),
    { seed: 4, numRuns: 50 },
  );
});

it("names a sharer as the serialiser would, whatever is in its address", () => {
  const reweb = sampleReweb("a", "https://a.example/");
  for (let code = 0; code < 300; code++) {
    const sharer = `https://b.example/~a${String.fromCharCode(code)}`;
    expect(String(renderRss(feedOf(sharer, [reweb])))).toContain(serialise(siteElement("reweb:user", sharer)));
  }
});

describeWith(xmllintNeed, "a strict parser", () => {
  it("finds no text, even uncleaned, that makes a feed ill-formed", async () => {
    const rewebs = fc.sample(awkwardText, { seed: 5, numRuns: 200 }).map((text) => {
      const enclosure = { url: text, type: text, length: 0 };
      const fields = { title: text, note: text, tags: [text], via: text, guid: text, enclosure };
      return sampleReweb(text, "https://a.example/", fields);
    });
    const feed = feedOf(
      rewebs.slice(0, 20).reduce((all, { title }) => all + title, ""),
      rewebs,
    );
    expect(await xmlFaults(String(renderRss(feed)))).toBe("");
    expect(await xmlFaults(renderAtom({ ...feed, language: "en" }))).toBe("");
    expect(await xmlFaults("<a>]]></a>")).not.toBe("");
  });
});
