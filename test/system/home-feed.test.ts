import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { feedFollows } from "../../services/feed/projections/follows.ts";
import { jsonFeed } from "../../shared/contracts/feed.ts";
import { permalink } from "../../shared/contracts/permalinks.ts";
import { beginRebuild } from "../../shared/events/checkpoints.ts";
import { type Member, withQuery } from "../support/client.ts";
import { drained, remove, times } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows, parseHtml, parseXml } from "../support/feed-readers.ts";
import { follow, nameOf } from "../support/following.ts";
import { useReweb } from "../support/reweb.ts";
import { announceRewebs, hoursAgo } from "../support/sample-rewebs.ts";

const reweb = useReweb();

const threeSites = () => Promise.all([reweb.addSite(), reweb.addSite(), reweb.addSite()]);
const homeOf = (site: Member) => `/feed/home/${nameOf(site)}`;
const itemsOf = async (path: string) => jsonFeed.parse((await reweb.get(path)).body).items;

it("shows what followed sites shared in 30 days, each page once, and follows every change", async () => {
  const [reader, a, b] = await threeSites();
  const [both, one] = ["https://home.example/both", "https://home.example/one"];
  await reader.reweb("https://home.example/own");
  await announceRewebs(reweb.sql, a, [
    { url: both, at: hoursAgo(29 * 24) },
    { url: "https://home.example/old", at: hoursAgo(31 * 24) },
    { url: "https://home.example/imported", import_id: randomUUID() },
  ]);
  await announceRewebs(reweb.sql, b, [{ url: both, note: "Second", at: hoursAgo(5) }]);
  await feedShows(reweb, homeOf(reader), []);
  await follow(reader, a, b);
  await feedShows(reweb, homeOf(reader), [{ link: both, note: `${nameOf(b)}: Second`, count: 2 }]);
  await b.reweb(one, { title: "One" });
  await feedShows(reweb, homeOf(reader), [{ link: one }, { link: both }]);
  await feedShows(reweb, `${homeOf(reader)}?min=2`, [{ link: both, date: new Date(hoursAgo(5)).toUTCString() }]);

  await beginRebuild(reweb.sql, feedFollows);
  await feedShows(reweb, homeOf(reader), [{ link: one }, { link: both }]);
  await reader.send("DELETE", withQuery("/api/follows", { site_url: b.siteUrl }));
  await feedShows(reweb, homeOf(reader), [{ link: both, note: undefined }]);
  await a.send("DELETE", "/api/me");
  await feedShows(reweb, homeOf(reader), []);
  await reader.send("DELETE", "/api/me");
  await eventually(async () => expect((await reweb.get(homeOf(reader))).status).toBe(410));
  expect((await reweb.get("/feed/home/nobody.example")).status).toBe(404);
});

it("gets a follow that the previous release's projector skipped", async () => {
  const [reader, a] = await threeSites();
  await a.reweb("https://skipped.example/", { title: "Skipped" });
  await drained(reweb);
  await reweb.sql.begin(async (tx) => {
    await tx`select from feed.checkpoints where source = 'identity' for update`;
    await follow(reader, a);
    await tx`update feed.checkpoints set sequence = sequence + 1 where source = 'identity'`;
  });
  await feedShows(reweb, homeOf(reader), [{ title: "Skipped" }]);
});

it("names the 10 earliest sharers in a body that later ones leave alone", async () => {
  const url = "https://bodies.example/tides";
  const sites = await times(12, () => reweb.addSite());
  const share = (site: Member, n: number) => {
    const fields = { note: n % 2 ? `*Note* <${n}>` : null, summary: "High & <low> water", at: hoursAgo(12 - n) };
    return announceRewebs(reweb.sql, site, [{ url, ...fields }]);
  };
  const paths = ["/feed/trending?min=10", `/feed/merged?${sites.map((site) => `site=${nameOf(site)}`).join("&")}`];
  const shown = async (path: string, count: number) => {
    await feedShows(reweb, path, [{ count }]);
    return (await itemsOf(`${path}&format=json`))[0];
  };
  await Promise.all(sites.slice(0, 10).map(share));
  const before = await Promise.all(paths.map((path) => shown(path, 10)));
  await Promise.all(sites.slice(10).map((site, n) => share(site, n + 10)));

  const names = sites.slice(0, 10).map(nameOf);
  for (const [index, path] of paths.entries()) {
    const { content_html = "", content_text = "", _reweb } = (await shown(path, 12)) ?? {};
    expect({ content_html, content_text }).toEqual({
      content_html: before[index]?.content_html,
      content_text: before[index]?.content_text,
    });
    expect(_reweb?.shared_by?.map(({ name }) => name)).toEqual(names);
    const body = parseHtml(content_html);
    const sentence = `Shared by ${names.slice(0, 9).join(", ")} and ${names[9]}.`;
    for (const text of [body.textContent, content_text]) expect(text).toContain(sentence);
    expect(body.firstChild?.textContent).toBe("High & <low> water");
    const notes = [...body.querySelectorAll("blockquote")].map(({ textContent }) => textContent?.trim());
    expect(notes).toEqual([1, 3, 5, 7, 9].map((n) => `Note <${n}>`));
    expect([...body.querySelectorAll("a")].at(-1)?.href).toBe(_reweb?.page);
    await feedShows(reweb, path, [{ html: content_html, description: expect.stringContaining(sentence) }]);
    expect(parseXml((await reweb.get(`${path}&format=atom`)).text).querySelector("content")?.textContent).toBe(
      content_html,
    );
  }
  await feedShows(reweb, `${paths[1]}&min=12`, [
    { date: new Date(hoursAgo(1)).toUTCString(), html: before[1]?.content_html },
  ]);
  const [own] = await itemsOf(`${sites[1]?.feedPath}?format=json`);
  expect(own).toMatchObject({ content_text: "*Note* <1>", _reweb: { summary: "High & <low> water" } });
  expect(parseHtml(own?.content_html ?? "").textContent?.trim()).toBe("Note <1>");
});

it("counts and names a site once for two addresses of one page, and links to the page's own", async () => {
  const [reader, a] = await threeSites();
  await follow(reader, a);
  const url = "https://alias.example/page";
  const [direct] = await announceRewebs(reweb.sql, a, [{ url, at: hoursAgo(1) }]);
  const alias = { url: "https://short.example/x", page_id: direct?.page_id, page_url: url, at: hoursAgo(2) };
  await announceRewebs(reweb.sql, a, [alias]);
  await drained(reweb);
  await eventually(async () => {
    const items = await itemsOf(`${homeOf(reader)}?format=json`);
    expect(items).toMatchObject([{ url, _reweb: { shared_by: [{ name: nameOf(a) }] } }]);
  });
  await feedShows(reweb, `${homeOf(reader)}?min=2`, []);
});

it("gives a reweb a permalink at once, in every format, which is gone with it or its site", async () => {
  const site = await reweb.addSite();
  const kept = await site.reweb("https://permalink.example/kept", { title: "Kept" });
  const made = await site.reweb("https://permalink.example/", { title: "Tides", note: "*Good*" });
  const address = `${reweb.url}/r/${made.id}`;
  const read = (id: string) => reweb.get(`/api/permalinks/${id}`);
  expect(permalink.parse((await read(made.id)).body)).toMatchObject({
    ...{ id: made.id, note_html: "<p><em>Good</em></p>", permalink: address, count: 1, summary: null },
    author: { site_url: site.siteUrl },
  });
  for (const format of ["rss", "atom"]) {
    const feed = parseXml((await reweb.get(`${site.feedPath}?format=${format}`)).text);
    expect(feed.getElementsByTagName("reweb:permalink")[0]?.textContent).toBe(address);
  }
  expect((await itemsOf(`${site.feedPath}?format=json`))[0]?._reweb.permalink).toBe(address);

  for (const id of [randomUUID(), "nonsense", "%00"]) expect((await read(id)).status).toBe(404);
  await remove(site, made);
  await eventually(async () => expect((await read(made.id)).status).toBe(410));
  await site.send("DELETE", "/api/me");
  await eventually(async () => expect((await read(kept.id)).status).toBe(410));
});
