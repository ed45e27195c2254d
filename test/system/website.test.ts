import { unzipSync } from "fflate";
import { mf2 } from "microformats-parser";
import { expect, test } from "vitest";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { exportFile, importAll } from "../support/imports.ts";
import { useReweb } from "../support/reweb.ts";
import { MEMBERS_PAGES, PUBLIC_PAGES, signedIn, textOf, textsOf, valuesIn, visitorOf } from "../support/visitor.ts";

const reweb = useReweb();
const pathOf = ({ feedPath }: { feedPath: string }) => feedPath.replace("/feed/", "/site/");

async function newMember() {
  const site = await reweb.addSite();
  const own = async () => (await site.get("/api/rewebs")).body.items;
  return { site, own, visitor: await signedIn(reweb.url, site.key) };
}

test("an empty network explains itself", async () => {
  const visitor = visitorOf(reweb.url);
  expect(textOf(await visitor.open("/"), "main")).toMatch(/retweet for the web.*Nothing has been rewebbed.*How it/s);
  expect(textOf(await visitor.open("/latest"), ".empty")).toContain("Imported links are not listed here.");
  expect(textOf(await visitor.open("/members"), "main")).toContain("No members yet");
});

test("every page has its status and a strict policy, and is not stored", async () => {
  const { site, visitor } = await newMember();
  const stranger = visitorOf(reweb.url);
  const cases = [
    ...[...PUBLIC_PAGES, "/latest", "/tag/none", pathOf(site), "/bookmarks/new", "/join/"].map(
      (path) => [stranger, path, 200] as const,
    ),
    ...MEMBERS_PAGES.flatMap((path) => [[stranger, path, 401] as const, [visitor, path, 200] as const]),
    ...["/nothing", "/site/nobody.example", "/site/", "/assets/main.ts"].map((path) => [visitor, path, 404] as const),
    [stranger, "/url?url=javascript:x", 422] as const,
  ];
  for (const [who, path, expected] of cases) {
    const { status, headers, text } = await who.open(path);
    expect(status, path).toBe(expected);
    expect(headers.get("content-security-policy"), path).toMatch(/^default-src 'none'(?!.*(unsafe|\*|:))/);
    expect(headers.get("cache-control"), path).toBe("no-store");
    expect(text, path).toMatch(/^<!doctype html>/);
    expect(text, path).not.toMatch(/<style|<script(?![^>]* src="\/assets)| style=|undefined|\[object/);
    expect(text, path).not.toContain(site.key);
  }
});

test("the files that pages and the manifest name are there", async () => {
  const { document } = await visitorOf(reweb.url).open("/ns");
  const manifest = (await reweb.get("/manifest.webmanifest")).body;
  expect(manifest.share_target).toMatchObject({
    action: "/share",
    method: "GET",
    params: { url: "url", text: "text" },
  });
  const named = [...document.querySelectorAll("link, script")].map(
    (e) => e.getAttribute("href") ?? e.getAttribute("src"),
  );
  for (const path of [
    ...named,
    ...manifest.icons.map(({ src }: { src: string }) => src),
    "/robots.txt",
    "/favicon.ico",
  ]) {
    expect((await reweb.get(path)).status, path).toBe(200);
  }
});

test("the API reference shows every route", async () => {
  const { paths } = (await reweb.get("/api/openapi.json")).body;
  const routes = Object.keys(paths).flatMap((path) =>
    Object.keys(paths[path]).map((m) => `${m.toUpperCase()} ${path}`),
  );
  expect(textsOf(await visitorOf(reweb.url).open("/api"), ".route").sort()).toEqual(routes.sort());
});

test("the extension's zip is set to this server", async () => {
  const zip = unzipSync(
    new Uint8Array(await (await fetch(`${reweb.url}/extension.zip?browser=firefox`)).arrayBuffer()),
  );
  const read = (name: string) => JSON.parse(new TextDecoder().decode(zip[name]));
  expect(read("preset.json").server).toBe(reweb.url);
  expect(read("manifest.json").background.scripts).toHaveLength(1);
  expect((await reweb.get("/extension.zip?browser=other")).status).toBe(422);
});

test("a site's page is an h-feed, with feed autodiscovery and credit for its owner", async () => {
  const site = await reweb.addSite();
  await site.send("PATCH", "/api/me", { title: "Harbour log" });
  const said = { title: "Tides", note: "A *good* [one](https://example.org/)", tags: ["coast"], via: "bob.example" };
  const { url, at } = await site.reweb("https://example.com/h-feed", said);
  const page = await eventually(async () => {
    const seen = await visitorOf(reweb.url).open(`/site/${encodeURIComponent(site.siteUrl)}`);
    expect(textsOf(seen, ".h-entry")).toHaveLength(1);
    return seen;
  });
  const { items, rels } = mf2(page.text, { baseUrl: reweb.url });
  const author = { type: ["h-card"], properties: { name: ["Harbour log"], url: [site.siteUrl] } };
  const content = [{ value: "A good one", html: expect.stringContaining("<em>good</em>") }];
  const entry = { name: ["Tides"], "bookmark-of": [url], category: ["coast"], published: [at], content };
  expect(items).toMatchObject([
    { type: ["h-feed"], properties: { author: [author] }, children: [{ type: ["h-entry"], properties: entry }] },
  ]);
  expect(rels.alternate).toEqual(["", "?format=atom", "?format=json"].map((end) => reweb.url + site.feedPath + end));
  expect(rels.ugc).toEqual([site.siteUrl, "https://bob.example", url, "https://example.org/"]);
  expect(page.document.querySelector(".reweb-this")?.getAttribute("href")).toBe(
    withQuery("/share", { url, title: "Tides", via: site.siteUrl }),
  );
  expect(textOf(page, "main")).not.toMatch(/Edit|Delete/);
});

test("a site's page is paged within a tag, for its owner and for others", async () => {
  const { site, visitor } = await newMember();
  const tagged = (index: number) => ({ title: `Page ${index}`, tags: index > 0 ? ["a&b"] : [] });
  await Promise.all(
    Array.from({ length: 33 }, (_, index) => site.reweb(`https://example.com/${index}`, tagged(index))),
  );
  for (const who of [visitor, visitorOf(reweb.url)]) {
    await eventually(async () => {
      const first = await who.open(withQuery(pathOf(site), { tag: "A&B" }));
      const second = await who.open(first.document.querySelector("[rel=next]")?.getAttribute("href") ?? "/");
      expect(new Set([first, second].flatMap((page) => textsOf(page, ".h-entry .title"))).size).toBe(32);
      expect(textsOf(second, ".actions a:first-child")).toEqual(["1 reweb", "1 reweb"]);
    });
  }
});

test("a page's conversation and the members' merged feed show what people said", async () => {
  const sites = [await reweb.addSite(), await reweb.addSite()];
  const url = "https://example.com/conversation";
  for (const [index, site] of sites.entries()) await site.reweb(url, { title: "Talk", note: `Note ${index}` });
  const visitor = visitorOf(reweb.url);
  const ticks = sites.map(({ siteUrl }) => `site=${new URL(siteUrl).host}`).join("&");
  const [, quieter = ""] = textsOf(await visitor.open(`/members?${ticks}&merge=1`), ".copyable");
  await eventually(async () => {
    const page = await visitor.open(withQuery("/url", { url: `${url}?utm_source=x` }));
    expect(textsOf(page, "h1, .lead, .note")).toEqual(["Talk", "Rewebbed by 2 websites.", "Note 1", "Note 0"]);
    expect(await (await fetch(quieter)).text()).toContain(url);
  });
  expect((await visitor.open("/members?merge=1")).status).toBe(422);
});

test("/share fills in its form without writing, and hands back what it refuses", async () => {
  const { own, visitor } = await newMember();
  const form = await visitor.open(withQuery("/bookmarks/new", { title: "T", text: "Good https://example.com/a." }));
  expect(valuesIn(form.document)).toMatchObject({ url: "https://example.com/a", title: "T" });
  const typed = { note: `\n${"🌊".repeat(5001)}</textarea>`, tags: "a, b", via: "bob.example" };
  const refused = await visitor.press(form, "Reweb", typed);
  expect([refused.status, textOf(refused, "[role=alert]")]).toEqual([422, expect.stringContaining("5000")]);
  expect(valuesIn(refused.document)).toMatchObject(typed);
  expect(await own()).toEqual([]);
  expect(textOf(await visitor.press(refused, "Reweb", { note: "Short" }), ".note")).toBe("Short");
  expect(await own()).toMatchObject([{ title: "T", tags: ["a", "b"], via: "https://bob.example" }]);
});

test("what was typed survives a wrong key and signing in, and wipes no earlier note", async () => {
  const { site, own } = await newMember();
  await site.reweb("https://example.com/b", { title: "Old", note: "Said before" });
  const visitor = visitorOf(reweb.url);
  const form = await visitor.open("/share?url=https://example.com/b");
  const refused = await visitor.press(form, "Sign in and reweb", { title: "New", key: "wrong" });
  expect(refused.status).toBe(401);
  const merged = await visitor.press(refused, "Sign in and reweb", { key: ` ${site.key}\n` });
  expect([valuesIn(merged.document).title, textOf(merged, ".notice")]).toEqual([
    "Old",
    expect.stringContaining("“New”"),
  ]);
  await visitor.press(merged, "Save changes", { title: "New" });
  expect(await own()).toMatchObject([{ title: "New", note: "Said before" }]);
});

test("signing in by a code leads on to where one was going, also after a wrong code", async () => {
  const { code } = (await (await reweb.addSite()).post("/api/pairings", {})).body;
  const visitor = visitorOf(reweb.url);
  const signIn = await visitor.open(withQuery("/sign-in", { next: "/share?note=Draft" }));
  let page = await visitor.open(signIn.document.querySelector("a[href^='/pair']")?.getAttribute("href") ?? "");
  for (const typed of ["wrong", code]) {
    page = await visitor.open(withQuery("/pair", { ...valuesIn(page.document), code: typed }));
  }
  expect((await visitor.press(page, "Sign in")).path).toBe("/share?note=Draft&done=paired");
});

test("the page after an owner's edit or delete shows it", async () => {
  const { site, own, visitor } = await newMember();
  await site.reweb("https://example.com/c", { title: "Old", note: "First", tags: ["with, comma"] });
  const form = await visitor.open("/share?url=https://example.com/c&text=Second");
  expect(valuesIn(form.document)).toMatchObject({ title: "Old", note: "First\n\nSecond" });
  const edited = await visitor.press(form, "Save changes", { title: "New", note: "" });
  expect(textsOf(edited, ".title, .note, .entry .tag")).toEqual(["New", "with, comma"]);
  expect(textsOf(await visitor.open("/settings/search?q=new"), ".title")).toEqual(["New"]);
  expect(textsOf(await visitor.open(`${pathOf(site)}?q=old`), ".title")).toEqual([]);
  expect(textOf(await visitor.press(edited, "Delete this reweb"), "main")).toMatch(/deleted.*No rewebs yet/s);
  expect(await own()).toEqual([]);
});

test("a member edits the profile, makes and revokes keys, and leaves", async () => {
  const { site, visitor } = await newMember();
  const refused = await visitor.press(await visitor.open("/settings"), "Save profile", { title: "A", language: "?" });
  expect(refused.status).toBe(422);
  await visitor.press(refused, "Save profile", { language: "en" });
  expect((await site.get("/api/me")).body).toMatchObject({ title: "A", language: "en" });

  const keys = await visitor.open("/settings/keys");
  const [{ id }] = (await site.get("/api/keys")).body.items;
  expect((await visitor.post("/settings/keys/revoke", { id })).status).toBe(409);
  const second = await signedIn(reweb.url, textOf(await visitor.press(keys, "Make a key"), ".copyable"));
  await second.post("/settings/keys/revoke", { id });
  expect((await visitor.open("/settings")).status).toBe(401);
  expect(visitor.jar.size).toBe(0);

  const account = await second.open("/settings/account");
  expect((await second.press(account, "Delete my site", { confirm: "yes" })).status).toBe(422);
  await second.press(account, "Delete my site", { confirm: new URL(site.siteUrl).host });
  await eventually(async () => expect((await second.open(pathOf(site))).status).toBe(410));
});

test.each([
  ["bücher.example", "Bücher.example"],
  ["münchen.example", "xn--mnchen-3ya.example"],
])("%s is shown in its own alphabet, and deleted by typing %s", async (name, confirm) => {
  const visitor = await signedIn(reweb.url, (await reweb.addSite(name)).key);
  expect(textOf(await visitor.post("/join", { site_url: name }), "h1")).toBe(`Show that ${name} is yours`);
  const account = await visitor.open("/settings/account");
  expect(textOf(account, "label")).toBe(`Type ${name} to confirm`);
  expect((await visitor.press(account, "Delete my site", { confirm })).path).toBe("/?done=left");
});

test("editing an imported page keeps it an import, and sharing it makes it a new reweb", async () => {
  const { site, own, visitor } = await newMember();
  const [url, at] = ["https://example.com/imported", "2015-01-01T00:00:00.000Z"];
  const { id } = await importAll(site, exportFile([{ url, at, title: "Old", note: "Then", tags: ["kept"] }]));
  const links = (await visitor.open(pathOf(site))).document.querySelectorAll(".actions a");
  const edit = [...links].find(({ textContent }) => textContent === "Edit")?.getAttribute("href") ?? "";
  await visitor.press(await visitor.open(edit), "Save changes", { title: "Edited" });
  expect(await own()).toMatchObject([{ title: "Edited", at, import_id: id }]);
  for (const path of ["/tag/kept", "/search?q=kept", "/mentions", "/mentions?show=via"]) {
    expect(textOf(await visitor.open(path), ".empty"), path).toContain("Imported links are not listed here.");
  }

  await visitor.press(await visitor.open(withQuery("/share", { url })), "Reweb", { note: "" });
  expect((await site.send("DELETE", `/api/imports/${id}`)).status).toBe(204);
  const renewed = { title: "Edited", note: null, tags: ["kept"], import_id: null, at: expect.not.stringMatching(at) };
  expect(await own()).toMatchObject([renewed]);
});

test.each<[Record<string, string>, object]>([
  [{ note: "Now" }, { note: "Then\n\nNow" }],
  [{ title: "Other" }, {}],
  [{ title: "Other", via: "bob.example" }, { via: "https://bob.example" }],
  [{ tags: "new" }, { tags: ["old", "new"] }],
])("signing in to reweb with %j shows the earlier reweb before replacing any of it", async (typed, merged) => {
  const { site, own } = await newMember();
  const said = { title: "Mine", note: "Then", tags: ["old"] };
  const { url } = await site.reweb("https://example.com/twice", said);
  const visitor = visitorOf(reweb.url);
  const blank = await visitor.open(withQuery("/share", { url }));
  const form = await visitor.press(blank, "Sign in and reweb", { ...typed, key: site.key });
  expect(await own()).toMatchObject([said]);
  await visitor.press(form, "Save changes");
  expect(await own()).toMatchObject([{ ...said, ...merged }]);
});

test("a typed via that is not the reweb's own is named beside the one that stays", async () => {
  const { site, own, visitor } = await newMember();
  const { url } = await site.reweb("https://example.com/via", { title: "Via", via: "ann.example" });
  const blank = await visitor.open("/share");
  const asked = await visitor.press(blank, "Reweb", { url, via: "bob.example" });
  expect(textOf(asked, ".notice")).toMatch(/^Nothing is saved yet.*still “https:..ann.example.*typed “bob.example”/);
  expect((await visitor.press(blank, "Reweb", { url, via: "Ann.example/" })).path).toContain("rewebbed-before");
  expect(await own()).toMatchObject([{ via: "https://ann.example" }]);
});
