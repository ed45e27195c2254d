import axe from "axe-core";
import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { chromiumNeed } from "../support/browser.ts";
import { press, signIn, useBrowser } from "../support/browsing.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { MEMBERS_PAGES, PUBLIC_PAGES } from "../support/visitor.ts";
import { startWebsite } from "../support/website.ts";

const HOSTILE = `"'></title></textarea><img src=x onerror=alert(1)><script>`;
const BOOKMARKS = `<!DOCTYPE NETSCAPE-Bookmark-file-1><DL>
  <DT><A HREF="https://example.com/rye" TAGS="baking">Rye</A>
  <DT><A HREF="https://example.com/diary" PRIVATE="1">Diary</A></DL>`;

describeWith(chromiumNeed, "the website in a browser", () => {
  const reweb = useReweb();
  const newPage = useBrowser(reweb);

  async function upload(page: Page, file: string): Promise<void> {
    await page.goto("/settings/imports");
    const chosen = { name: "bookmarks.html", mimeType: "text/html", buffer: Buffer.from(file) };
    await page.getByLabel("The exported file").setInputFiles(chosen);
    await press(page, "Preview");
  }

  async function uploadSubscriptions(page: Page, sites: Member[]): Promise<void> {
    const outlines = sites.map(
      ({ siteUrl }) => `<outline text="A blog" xmlUrl="${siteUrl}/feed" htmlUrl="${siteUrl}"/>`,
    );
    const buffer = Buffer.from(`<opml version="2.0"><body>${outlines.join("")}</body></opml>`);
    await page.getByLabel("Your subscriptions").setInputFiles({ name: "feeds.opml", mimeType: "text/x-opml", buffer });
    await press(page, "Find members");
  }

  /** Joins as far as a failed check, and then puts the tag in place. */
  async function beginJoining(page: Page): Promise<string> {
    const home = await startWebsite();
    onTestFinished(home.close);
    await page.getByLabel("Your website's address").fill(home.url);
    await press(page, "Continue");
    await press(page, "Check my site");
    home.serve("/", `<head>${await page.locator(".copyable code").first().textContent()}</head>`);
    return new URL(home.url).host;
  }

  test("without JavaScript, at localhost, a newcomer joins and finds their reweb among the latest", async () => {
    const page = await newPage({ javaScriptEnabled: false, baseURL: reweb.url.replace("127.0.0.1", "localhost") });
    const article = await startWebsite("127.0.0.2");
    onTestFinished(article.close);
    article.serve("/tides", "<title>Tide tables</title>");
    await page.goto(withQuery("/share", { text: `${article.url}/tides` }));
    await page.getByLabel("Note").fill("Worth the\n*read*");
    await press(page, "Join first");
    const name = await beginJoining(page);
    expect(await page.getByRole("alert").textContent()).toContain("404");
    await page.goto("/join");
    await press(page, "Check my site");
    const [key, feed = ""] = await page.locator(".copyable code").allTextContents();
    expect((await reweb.get("/api/me", { authorization: `Bearer ${key}` })).body.feed_url).toBe(feed);
    // The article is on loopback, so its link looks private.
    await page.getByLabel("Publish it anyway").check();
    await press(page, "Reweb");
    expect(await page.locator(".h-entry .note").textContent()).toContain("Worth the");
    await eventually(async () => {
      expect(await (await fetch(feed)).text()).toContain("<title>Tide tables</title>");
      await page.goto("/trending");
      expect(await page.locator(".entry").allTextContents()).toEqual([expect.stringMatching(`^${name}.*Tide tables`)]);
    }, 60_000);
  });

  test("without JavaScript, a member follows whom they tick in their subscriptions, and reads them", async () => {
    const [site, kept, unticked] = [await reweb.addSite(), await reweb.addSite(), await reweb.addSite()];
    await kept.reweb("https://example.com/kept", { title: "Kept", note: "Read this" });
    await unticked.reweb("https://example.com/unticked");
    const page = await newPage({ javaScriptEnabled: false });
    await signIn(page, site);
    await uploadSubscriptions(page, [kept, unticked]);
    await page.getByLabel(new URL(unticked.siteUrl).host).uncheck();
    await press(page, "Follow these");
    await eventually(async () => {
      await page.goto("/");
      expect(await page.locator(".entry :is(.title, .note)").allTextContents()).toEqual(["Kept", "Read this"]);
    });
  });

  test("each tag is suggested as it is typed", async () => {
    const site = await reweb.addSite();
    await site.reweb("https://example.com/tagged", { tags: ["Café", "sea", "seals"] });
    const page = await newPage();
    await signIn(page, site);
    await page.goto("/share");
    const tags = page.getByLabel("Tags", { exact: true });
    await tags.fill("a,b, sea, caf");
    expect(await page.locator(".suggestions button").allTextContents()).toEqual(["Café"]);
    await page.getByRole("button", { name: "Café" }).click();
    await page.getByRole("button", { name: "seals" }).click();
    expect(await tags.inputValue()).toBe("a,b, sea, Café, seals, ");
  });

  test("an import is previewed, published, exported and undone", async () => {
    const site = await reweb.addSite();
    const titles = async () => (await site.get("/api/rewebs")).body.items.map(({ title }: { title: string }) => title);
    const page = await newPage({ javaScriptEnabled: false });
    await signIn(page, site);
    await upload(page, BOOKMARKS);
    expect(await page.locator("main").textContent()).toMatch(/1 new link.*1 left out as private.*Rye/s);
    expect(await titles()).toEqual([]);
    await press(page, "Publish the ticked links");
    expect(await titles()).toEqual(["Rye"]);
    await page.goto("/settings/imports");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Markdown", { exact: true }).click(),
    ]);
    expect((await (await download.createReadStream()).toArray()).join("")).toContain("https://example.com/rye");
    await page.getByText("Undo", { exact: true }).click();
    await press(page, "Undo this import");
    expect(await titles()).toEqual([]);
  });

  test("the bookmarklet quotes the selection, and the copy button copies", async () => {
    const page = await newPage({ permissions: ["clipboard-read", "clipboard-write"] });
    await page.goto("/settings/tools");
    await page.getByRole("button", { name: "Copy the address" }).click();
    await page.getByRole("button", { name: "Copied the address" }).waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(reweb.url);
    const bookmarklet = await page.getByRole("link", { name: "Reweb this page" }).getAttribute("href");
    const article = await startWebsite();
    onTestFinished(article.close);
    article.serve("/", "<title>Walls &amp; moss</title><p>One on two</p>");
    await page.goto(article.url);
    await page.getByText("One on two").selectText();
    const opening = page.context().waitForEvent("page");
    await page.evaluate((href) => location.assign(href ?? ""), bookmarklet);
    const form = await opening;
    await form.waitForURL(/\/share\?/);
    const values = await Promise.all(["#url", "#title", "#note"].map((field) => form.locator(field).inputValue()));
    expect(values).toEqual([`${article.url}/`, "Walls & moss", "> One on two"]);
  });

  test("another site's form can neither reweb nor sign the visitor out", async () => {
    const site = await reweb.addSite();
    const page = await newPage();
    await signIn(page, site);
    // On the same host, so that the browser does send the cookie.
    const other = await startWebsite();
    onTestFinished(other.close);
    for (const action of ["/share", "/sign-out"]) {
      other.serve("/", `<form method=post action=${reweb.url}${action}><button name=url value=example.com>Go</button>`);
      await page.goto(other.url);
      await press(page, "Go");
      expect(await page.locator("h1").textContent()).toBe("That is not allowed");
    }
    expect((await site.get("/api/rewebs")).body.items).toEqual([]);
    expect((await page.goto("/settings"))?.status()).toBe(200);
  });

  test("on a phone, every page is accessible, fits, shows hostile text as text and asks no other server", async () => {
    const tracker = await startWebsite();
    onTestFinished(tracker.close);
    const [site, friend] = [await reweb.addSite(), await reweb.addSite()];
    const profile = { title: HOSTILE, description: HOSTILE, copyright: HOSTILE, image_url: `${tracker.url}/me.png` };
    await site.send("PATCH", "/api/me", profile);
    await site.post("/api/keys", { name: HOSTILE });
    const note = `${HOSTILE}\n\n### [a](javascript:alert(1)) ![b](${tracker.url}/b.png)\n\n    ${"wide".repeat(60)}`;
    const said = { title: HOSTILE, note, tags: [HOSTILE, "b"] };
    await friend.reweb("https://example.com/hostile", said);
    await friend.send("PATCH", "/api/me", profile);
    const { id, url } = await site.reweb("https://example.com/hostile", { ...said, via: friend.siteUrl });
    await eventually(async () => {
      expect((await reweb.get("/feed/trending")).text).toContain("<reweb:count>2<");
      expect((await reweb.get(withQuery("/api/url/info", { url }))).body.count).toBe(2);
    });

    const page = await newPage({ viewport: { width: 320, height: 640 } });
    const trouble: string[] = [];
    page.on("request", (request) => request.url().startsWith(`${reweb.url}/`) || trouble.push(request.url()));
    page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && trouble.push(message.text()));
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("dialog", (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
    await page.addInitScript(axe.source);

    const showingHostileText: string[] = [];
    async function inspect(path?: string): Promise<void> {
      if (path) await page.goto(path);
      const { pathname } = new URL(page.url());
      const facts = await page.evaluate(() => {
        // The reference's hundreds of rows are made alike, so a few stand for them.
        for (const details of [...document.querySelectorAll("details")].slice(0, 4)) details.open = true;
        const { scrollWidth, clientWidth } = document.documentElement;
        const injected = document.querySelectorAll(
          "main :is(img, script:not([src^='/assets/'])), [onerror], .note [href^=javascript]",
        ).length;
        return { overflow: scrollWidth - clientWidth, injected };
      });
      expect(facts, pathname).toEqual({ overflow: 0, injected: 0 });
      if ((await page.locator("main").textContent())?.includes(HOSTILE)) showingHostileText.push(pathname);
      expect(await violations(page, "light"), pathname).toEqual([]);
      expect(await violations(page, "dark"), pathname).toEqual([]);
    }

    const sitePage = site.feedPath.replace("feed", "site");
    for (const path of [...PUBLIC_PAGES, "/nothing", withQuery("/members", { site: "a.example" })]) await inspect(path);
    await inspect(withQuery(sitePage, { tag: HOSTILE }));
    for (const path of [`/r/${id}`, "/search?q=onerror", withQuery("/follow", { site: site.siteUrl })])
      await inspect(path);
    await page.goto("/join");
    await beginJoining(page);
    await inspect();
    await press(page, "Check again");
    await inspect();
    await inspect("/settings/tags");
    await signIn(page, site);
    await inspect();
    await uploadSubscriptions(page, [friend]);
    await inspect();
    await press(page, "Follow");
    await eventually(async () => expect(await page.reload().then(() => page.locator(".quote").count())).toBe(1));
    for (const path of ["/", "/following", withQuery("/mentions", { site: friend.siteUrl, show: "via" }), sitePage])
      await inspect(path);
    for (const path of [...MEMBERS_PAGES, withQuery("/url", { url }), withQuery("/share", { url })])
      await inspect(path);
    await upload(page, BOOKMARKS.replace(">Rye<", `>${HOSTILE.replaceAll("<", "&lt;")}<`));
    await inspect();

    const lists = ["/", "/trending", "/search", "/members", "/find", "/following", "/mentions"];
    const inSettings = ["", "/tags", "/keys", "/imports/preview"].map((tab) => `/settings${tab}`);
    expect(new Set(showingHostileText)).toEqual(
      new Set([...lists, sitePage, `/r/${id}`, "/url", "/share", ...inSettings]),
    );
    expect([...trouble, ...tracker.requests]).toEqual([]);
  });
});

/** Only colours differ in the dark, so only the rules about colour run again. */
async function violations(page: Page, colorScheme: "light" | "dark"): Promise<string[]> {
  await page.emulateMedia({ colorScheme });
  const options: axe.RunOptions = { preload: false, resultTypes: ["violations"] };
  if (colorScheme === "dark") options.runOnly = ["color-contrast", "link-in-text-block"];
  return page.evaluate(async (given) => {
    const { violations } = await (window as unknown as { axe: typeof axe }).axe.run(given);
    return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  }, options);
}
