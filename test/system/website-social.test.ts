import { mf2 } from "microformats-parser";
import { expect, test } from "vitest";
import { siteName } from "../../shared/links/site.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textOf, textsOf, valuesIn, visitorOf } from "../support/visitor.ts";

const reweb = useReweb();

async function newMember(address?: string) {
  const site = await reweb.addSite(address);
  const follows = async () => {
    const { items } = (await reweb.get(withQuery("/api/follows", { site_url: site.siteUrl, limit: "200" }))).body;
    return items.map(({ site_url }: { site_url: string }) => site_url).sort();
  };
  const name = siteName(site.siteUrl);
  return { ...site, name, path: `/site/${name}`, follows, visitor: await signedIn(reweb.url, site.key) };
}

/** Opens a page until the texts of `selector` are as expected, since lists follow a write by a moment. */
function expectTexts(visitor: ReturnType<typeof visitorOf>, path: string, selector: string, expected: unknown[]) {
  return eventually(async () => {
    const page = await visitor.open(path);
    expect(textsOf(page, selector), path).toEqual(expected);
    return page;
  });
}

function opmlForm(text: string): FormData {
  const form = new FormData();
  form.set("file", new Blob([text]), "subscriptions.opml");
  return form;
}

function opmlOf(siteUrls: string[]): FormData {
  const outlines = siteUrls.map((url) => `<outline text="A & B" xmlUrl="${url}/feed.xml" htmlUrl="${url}/"/>`);
  return opmlForm(`<opml version="2.0"><body><outline text="Blogs">${outlines.join("")}</outline></body></opml>`);
}

test("a network too small to trend shows its latest, and then ranks pages with their notes", async () => {
  const [ann, bob] = [await newMember(), await newMember()];
  const visitor = visitorOf(reweb.url);
  await ann.reweb(`${ann.siteUrl}/mine`, { title: "My own post" });
  const small = await expectTexts(visitor, "/?period=day", ".entry .title", ["My own post"]);
  expect(textOf(small, "main")).toContain("these are the latest rewebs");

  await ann.reweb("https://example.com/both", { title: "Both", note: "Ann's *note*" });
  await bob.reweb("https://example.com/both", { title: "Both" });
  const ranked = [expect.stringMatching(`^1example.comBoth${ann.name}Ann's noteAlso shared by ${bob.name}`)];
  expect(textOf(await expectTexts(visitor, "/", ".ranked", ranked), "main")).toContain("in the last 7 days");
  await expectTexts(ann.visitor, "/?period=week", ".ranked", ranked);
});

test("a newcomer uploads their subscriptions, follows the members in them, and reads them at home", async () => {
  const [me, ann, bob] = [await newMember(), await newMember(), await newMember()];
  await ann.reweb("https://example.com/home", { title: "Home", note: "From Ann, see https://example.org/more." });
  await bob.reweb("https://example.com/home", { title: "Home", note: "From Bob" });
  await me.reweb("https://example.com/home");
  const reason = expect.stringContaining("1 page in common");
  await expectTexts(me.visitor, "/", "section:first-of-type .facts", [reason, reason]);

  const found = await me.visitor.post("/find", opmlOf([ann.siteUrl, "https://other.example", bob.siteUrl, me.siteUrl]));
  expect(textsOf(found, ".choice")).toEqual([ann.name, bob.name]);
  expect(await me.follows()).toEqual([]);
  expect(textOf(await me.visitor.press(found, "Follow these"), "[role=status]")).toContain("follow them");
  const said = [`${ann.name}From Ann, see https://example.org/more.`, `${bob.name}From Bob`];
  const home = await expectTexts(me.visitor, "/", ".quote", said);
  expect(home.document.querySelector(".note a")?.getAttribute("href")).toBe("https://example.org/more");

  const feeds = await Promise.all(textsOf(home, ".copyable").map((address) => fetch(address)));
  expect(feeds.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(await feeds[0]?.text()).toContain("From Bob");
  await expectTexts(me.visitor, "/following", ".member-row .title", [bob.name, ann.name]);
  await expectTexts(visitorOf(reweb.url), `/followers?site=${ann.name}`, ".member-row .title", [me.name]);
  expect(textOf(await me.visitor.post("/find", opmlOf([ann.siteUrl])), ".notice")).toContain("already follow");
});

test.each([
  ["is no OPML", "just words", 422],
  ["defines entities", '<!DOCTYPE opml [<!ENTITY a "b">]><opml><body/></opml>', 422],
  ["is too large", `<opml>${" ".repeat(2 ** 21)}</opml>`, 413],
])("a file that %s is refused beside the form", async (_, text, status) => {
  const page = await (await newMember()).visitor.post("/find", opmlForm(text));
  expect([page.status, textsOf(page, "[role=alert]").length, textsOf(page, "[type=file]").length]).toEqual([
    status,
    1,
    1,
  ]);
});

test("Follow and Unfollow return to where one was, and are harmless when sent twice", async () => {
  const [me, ann] = [await newMember(), await newMember()];
  const path = `/members?q=${ann.name}`;
  const list = await me.visitor.open(path);
  await me.visitor.press(list, "Follow");
  const followed = await me.visitor.press(list, "Follow");
  expect(followed.path).toBe(`${path}&done=followed#${followed.document.querySelector(".member-row")?.id}`);
  expect(await me.follows()).toEqual([ann.siteUrl]);
  await me.visitor.press(followed, "Unfollow");
  expect((await me.visitor.press(followed, "Unfollow")).path).toContain(`${path}&done=unfollowed`);
  expect(await me.follows()).toEqual([]);

  await ann.send("DELETE", "/api/me");
  expect(textOf(await me.visitor.press(list, "Follow"), "[role=status]")).toContain("not a member");
  expect((await me.visitor.post("/follow", { site: ann.siteUrl, next: "//a.example" })).path).toBe("/?done=no-member");
});

test("a Follow from a stale tab asks first, and outlives signing in", async () => {
  const [me, other, ann] = [await newMember(), await newMember(), await newMember()];
  const stale = await me.visitor.open(ann.path);
  const asked = await other.visitor.press(stale, "Follow");
  expect([asked.status, await other.follows()]).toEqual([409, []]);
  await other.visitor.press(asked, `Send it as ${other.name}`);
  expect(await other.follows()).toEqual([ann.siteUrl]);

  const signedOut = visitorOf(reweb.url);
  const refused = await signedOut.press(await signedOut.press(stale, "Follow"), "Sign in and follow", { key: "wrong" });
  expect(refused.status).toBe(401);
  expect((await signedOut.press(refused, "Sign in and follow", { key: me.key })).path).toContain(ann.path);
  expect(await me.follows()).toEqual([ann.siteUrl]);
});

test("a long list is followed in parts, and the rest comes back ticked", async () => {
  const { visitor } = await newMember();
  const sites = Array.from({ length: 102 }, (_, index) => ["site", `long${index}.example`]);
  const rest = await visitor.post("/follow", new URLSearchParams(sites));
  expect(textsOf(rest, ".choice")).toEqual(["long100.example", "long101.example"]);
});

test("a visitor searches rewebs and members, browses a tag, and sees ticks from another page", async () => {
  const ann = await newMember("bücher.example");
  await ann.send("PATCH", "/api/me", { description: "Mostly about lichen" });
  await ann.reweb("https://münchen.example/a", { title: "Lichen on walls", tags: ["a/b c", ".."] });
  const visitor = visitorOf(reweb.url);
  const found = await expectTexts(visitor, "/search?q=lichen", ".title", ["bücher.example", "Lichen on walls"]);
  expect(textOf(found, ".member-row")).toMatch(/Shared just now.*a\/b c/);
  expect(textOf(found, ".h-entry")).toContain("münchen.example");
  const tagLinks = [...found.document.querySelectorAll(".h-entry .tag")].map((link) => link.getAttribute("href") ?? "");
  expect(tagLinks).toHaveLength(2);
  for (const path of tagLinks) await expectTexts(visitor, path, ".title", ["Lichen on walls"]);
  expect(textsOf(await visitor.open("/latest"), ".title")[0]).toBe("Lichen on walls");
  expect(textOf(await visitor.open("/search?q=unheardof"), "main")).toContain("No rewebs found");
  await expectTexts(visitor, "/members?q=lichen&search=1&site=earlier.example", ".ticked label", ["earlier.example"]);
});

test("a permalink is an h-entry with a preview and an archive link, and is gone once deleted", async () => {
  const ann = await newMember();
  await ann.send("PATCH", "/api/me", { title: "Harbour log" });
  const noted = await ann.reweb("https://example.com/noted", { title: "Tides", note: "A *good* one", tags: ["sea"] });
  const bare = await ann.reweb("https://example.com/bare", { title: "Bare" });
  const visitor = visitorOf(reweb.url);
  const parse = async (id: string) => mf2((await visitor.open(`/r/${id}`)).text, { baseUrl: reweb.url }).items;
  const author = [{ type: ["h-card"], properties: { name: ["Harbour log"], url: [ann.siteUrl] } }];
  const content = [{ value: "A good one" }];
  const properties = { author, content, "bookmark-of": [noted.url], url: [`${reweb.url}/r/${noted.id}`] };
  expect(await parse(noted.id)).toMatchObject([{ type: ["h-entry"], properties }]);
  const [repost] = await parse(bare.id);
  expect(repost?.properties).toMatchObject({ author, "repost-of": [bare.url], published: [bare.at] });
  expect(Object.keys(repost?.properties ?? {})).not.toEqual(expect.arrayContaining(["bookmark-of"]));

  const { document } = await visitor.open(`/r/${noted.id}`);
  const og = (name: string) => document.querySelector(`[property="og:${name}"]`)?.getAttribute("content");
  expect([og("title"), og("description")]).toEqual(["Tides", "Rewebbed by Harbour log: A good one"]);
  const archived = document.querySelector("[href*='archive.org']")?.getAttribute("href");
  expect(archived).toMatch(new RegExp(`/web/${noted.at.slice(0, 10).replaceAll("-", "")}\\d{6}/${noted.url}$`));

  await ann.send("DELETE", `/api/rewebs/${noted.id}`);
  await eventually(async () => expect((await visitor.open(`/r/${noted.id}`)).status).toBe(410));
  for (const id of ["", "nothing", "..%2Fme"]) expect((await visitor.open(`/r/${id}`)).status, id).toBe(404);
});

test("a member sees who shared their writing, and who passed their rewebs on", async () => {
  const [ann, bob] = [await newMember("tilde.example/~ann"), await newMember()];
  await ann.reweb("https://tilde.example/~ann/post", { title: "By herself" });
  await bob.reweb("https://tilde.example/~anna/post", { title: "A neighbour's" });
  await bob.reweb("https://tilde.example/~ann/post", { title: "Ann's" });
  await bob.reweb("https://example.com/passed", { title: "Passed on", via: ann.siteUrl });
  await expectTexts(ann.visitor, "/mentions?show=via", ".title", ["Passed on"]);
  const writing = await expectTexts(ann.visitor, "/mentions", ".title", ["Ann's"]);
  expect(textOf(writing, ".after-list")).toContain("all rewebs of tilde.example, not only of this site");
});

test("tags are suggested, renamed, merged and removed, and a stale form changes nobody else's", async () => {
  const [me, other] = [await newMember(), await newMember()];
  await me.reweb("https://example.com/1", { tags: ["sea", "odd"] });
  await me.reweb("https://example.com/2", { tags: ["sea", "ocean"] });
  await other.reweb("https://example.com/1", { tags: ["ocean"] });
  expect((await me.visitor.open("/share")).document.querySelector("datalist option")?.getAttribute("value")).toBe(
    "sea",
  );

  const form = await me.visitor.open("/settings/tags?from=ocean");
  const blank = await me.visitor.press(form, "Rename or merge");
  expect([blank.status, valuesIn(blank.document).from]).toEqual([422, "ocean"]);
  expect((await other.visitor.press(form, "Rename or merge", { to: "sea" })).status).toBe(409);
  expect((await other.get("/api/tags")).body.items).toEqual([{ tag: "ocean", count: 1 }]);

  const signedOut = visitorOf(reweb.url);
  const signIn = await signedOut.press(form, "Rename or merge", { to: "sea" });
  const renamed = await signedOut.press(signIn, "Sign in and send it", { key: me.key });
  expect(textsOf(renamed, ".tag")).toEqual(["sea 2", "odd 1"]);
  const again = await signedOut.press(renamed, "Rename or merge", { from: "ocean", to: "sea" });
  expect(textOf(again, "[role=status]")).toContain("done already");
  expect(textsOf(await me.visitor.press(form, "Remove this tag", { from: "odd" }), ".tag")).toEqual(["sea 2"]);
  await expectTexts(visitorOf(reweb.url), me.path, ".top-tags .tag", ["sea"]);
});
