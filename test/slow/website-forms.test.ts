import { expect, test } from "vitest";
import { chromiumNeed } from "../support/browser.ts";
import { MODES, mainText, press, pressTwice, signIn, useBrowser } from "../support/browsing.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";

const LINK = "https://example.com/tides";
const WITHOUT_SCRIPTS = { javaScriptEnabled: false };

describeWith(chromiumNeed, "the website's forms", () => {
  const reweb = useReweb();
  const newPage = useBrowser(reweb);

  async function newMember(options = {}) {
    const [site, page] = await Promise.all([reweb.addSite(), newPage(options)]);
    await signIn(page, site);
    return { site, page, name: new URL(site.siteUrl).host };
  }

  const rewebsOf = async (site: Member) => (await site.get("/api/rewebs")).body.items;
  const keysOf = async (site: Member) => (await site.get("/api/keys")).body.items;
  const profileOf = async (site: Member) => (await site.get("/api/me")).body;

  test.each(MODES)("%s, a key is made once and revoked once, however often its form is sent", async (_, scripts) => {
    const { site, page } = await newMember({ javaScriptEnabled: scripts });
    await page.goto("/settings/keys");
    expect(await page.getByText("Revoke", { exact: true }).count()).toBe(0);
    await pressTwice(page, "Make a key");
    const key = await page.locator(".copyable code").innerText();
    await page.reload();
    expect(await page.locator(".copyable code").innerText()).toBe(key);
    expect(await keysOf(site)).toHaveLength(2);

    const ownKey = page.locator("li", { hasText: "signs in this browser" });
    await ownKey.getByText("Revoke", { exact: true }).click();
    await pressTwice(page, "Revoke this key");
    expect(await page.getByRole("status").innerText()).toContain("revoked");
    expect((await reweb.get("/api/keys", { authorization: `Bearer ${key}` })).body.items).toHaveLength(1);
  });

  test("a double click deletes a reweb or a site, and says so; capitals in the confirmation do not matter", async () => {
    const { site, page, name } = await newMember(WITHOUT_SCRIPTS);
    await site.reweb(LINK, { title: "Tides" });
    await page.goto(`/site/${name}`);
    await page.getByText("Delete", { exact: true }).click();
    await pressTwice(page, "Delete this reweb");
    expect(await page.getByRole("status").innerText()).toBe("The reweb is deleted.");

    await page.goto("/settings/account");
    await page.getByLabel("to confirm").fill(` ${name.toUpperCase()}`);
    await pressTwice(page, "Delete my site");
    expect(await page.getByRole("status").innerText()).toContain("are deleted");
  });

  test("a Profile form changes only its own site, and only what was changed in it", async () => {
    const { site, page } = await newMember(WITHOUT_SCRIPTS);
    const other = await reweb.addSite();
    await page.goto("/settings");
    await page.getByLabel("Title").fill("Tide notes");
    await signIn(await page.context().newPage(), other);
    await site.send("PATCH", "/api/me", { description: "Newer" });
    await press(page, "Save profile");
    expect(await mainText(page)).toContain("Tide notes");
    expect(await profileOf(other)).toMatchObject({ title: null });

    await page.getByLabel("Your key").fill(site.key);
    await press(page, "Sign in and send it");
    expect(await profileOf(site)).toMatchObject({ title: "Tide notes", description: "Newer" });
  });

  test.each(MODES)("%s, a typed profile outlives a revoked key, a reload and a mistyped key", async (_, scripts) => {
    const site = await reweb.addSite();
    const { id, api_key } = (await site.post("/api/keys", {})).body;
    const page = await newPage({ javaScriptEnabled: scripts });
    await signIn(page, { key: api_key });
    await page.goto("/settings");
    await page.getByLabel("Description").fill("Two\nlines");
    await site.send("DELETE", `/api/keys/${id}`);
    await press(page, "Save profile");
    await page.reload();
    expect(await mainText(page)).toContain("Two\nlines");
    await page.getByLabel("Your key").fill(site.key.slice(0, -1));
    await press(page, "Sign in and send it");
    expect(await page.getByRole("alert").innerText()).not.toMatch(/verify|prove/i);
    await page.getByLabel("Your key").fill(site.key);
    await press(page, "Sign in and send it");
    expect(await profileOf(site)).toMatchObject({ description: "Two\nlines" });
  });

  test("an Edit form whose reweb was deleted says so in plain words, and can share its note anew", async () => {
    const { site, page } = await newMember();
    const { id } = await site.reweb(LINK, { title: "Tides", note: "Old" });
    await page.goto(withQuery("/share", { url: LINK, edit: "1" }));
    await page.getByLabel("Note").fill("New words");
    await site.send("DELETE", `/api/rewebs/${id}`);
    await press(page, "Save changes");
    expect(await page.getByRole("alert").innerText()).toContain("That reweb is gone.");
    expect(await mainText(page)).not.toContain("/api/");
    await press(page, "Reweb");
    expect(await rewebsOf(site)).toMatchObject([{ title: "Tides", note: "New words" }]);
  });

  test("the Profile form refuses what would be saved as something else, and links to the saved picture", async () => {
    const { site, page } = await newMember(WITHOUT_SCRIPTS);
    await page.goto("/settings");
    await page.getByLabel("Picture").fill("me.png");
    await press(page, "Save profile");
    expect(await page.getByRole("alert").innerText()).toContain(`${site.siteUrl}/me.png`);
    await page.getByLabel("Picture").fill("example.com/me.png");
    await page.getByLabel("Title").fill("long ".repeat(300));
    await press(page, "Save profile");
    expect(await page.getByRole("alert").innerText()).toContain("1,499 characters");
    await page.getByLabel("Title").fill("Short");
    await press(page, "Save profile");
    expect(await page.getByRole("link", { name: "saved picture" }).getAttribute("href")).toBe(
      "https://example.com/me.png",
    );
  });

  test("an old Edit form keeps a newer note, shows both when it would replace it, and returns to its page of a search", async () => {
    const { site, page, name } = await newMember(WITHOUT_SCRIPTS);
    const { id } = await site.reweb(LINK, { title: "Tides", note: "Old", tags: ["a,b"] });
    const newer = await site.reweb(`${LINK}/newer`, { title: "Tides" });
    const cursor = (await site.get("/api/rewebs?q=tides&limit=1")).body.next_cursor;
    await site.send("DELETE", `/api/rewebs/${newer.id}`);
    const search = withQuery(`/site/${name}`, { q: "tides", cursor });
    expect(search).toMatch(/cursor=(?!null)/);
    await page.goto(search);
    await press(page, "Edit", "link");
    await site.send("PATCH", `/api/rewebs/${id}`, { note: "Newer" });
    await page.getByLabel("Tags").fill("a,b, sea");
    await page.getByLabel("Via").fill("friend.example");
    await press(page, "Save changes");
    expect(await rewebsOf(site)).toMatchObject([
      { note: "Newer", tags: ["a,b", "sea"], via: "https://friend.example" },
    ]);
    expect(page.url()).toBe(`${reweb.url}${search}&done=saved`);

    await press(page, "Edit", "link");
    await site.send("PATCH", `/api/rewebs/${id}`, { note: "Newest" });
    await page.getByLabel("Note").fill("Mine");
    await press(page, "Save changes");
    expect(await mainText(page)).toContain("Newest");
    expect(await page.getByLabel("Note").inputValue()).toBe("Mine");
    expect(await rewebsOf(site)).toMatchObject([{ note: "Newest" }]);
    await press(page, "Save changes");
    expect(await rewebsOf(site)).toMatchObject([{ note: "Mine" }]);

    await page.getByText("Delete", { exact: true }).click();
    await press(page, "Delete this reweb");
    expect(page.url()).toBe(`${reweb.url}${search}&done=deleted`);
  });

  test("signing in through the share form keeps an earlier via, and never credits oneself", async () => {
    const site = await reweb.addSite();
    await site.reweb(LINK, { title: "Tides", via: "friend.example" });
    for (const [url, via] of [
      [LINK, "stranger.example"],
      [`${LINK}/2`, site.siteUrl],
    ] as const) {
      const page = await newPage(WITHOUT_SCRIPTS);
      await page.goto(withQuery("/share", { url, via, title: "Tides" }));
      await page.getByLabel("Your key").fill(site.key);
      await press(page, "Sign in and reweb");
    }
    expect(await rewebsOf(site)).toMatchObject([{ via: null }, { via: "https://friend.example" }]);
  });

  test("on a phone, the header's Sign in and Join keep the draft", async () => {
    const site = await reweb.addSite();
    const page = await newPage({ viewport: { width: 360, height: 640 } });
    await page.goto(withQuery("/share", { text: `Look at this ${LINK}.` }));
    expect(await page.getByLabel("Link").inputValue()).toBe(LINK);
    expect(await page.getByLabel("Note").inputValue()).toBe("Look at this.");
    await page.goto(withQuery("/share", { text: `Read [this piece](${LINK}) today` }));
    expect(await page.getByLabel("Note").inputValue()).toBe("Read this piece today");
    await page.getByLabel("Note").fill("My draft");
    await page.getByRole("banner").getByRole("link", { name: "Sign in" }).click();
    expect(await page.getByLabel("Note").inputValue()).toBe("My draft");

    await press(page, "Join", "link");
    await page.getByLabel("Your key").fill(site.key);
    await press(page, "Sign in");
    expect(await page.getByLabel("Note").inputValue()).toBe("My draft");
  });

  test("a form shows that it is busy, and its text outlives a lost connection", async () => {
    const { site, page } = await newMember();
    await page.goto(withQuery("/share", { url: LINK, title: "Tides" }));
    await page.getByLabel("Note").fill("Typed on a train");
    await page.route("**/share", (route) => route.fulfill({ status: 204 }), { times: 1 });
    await page.getByRole("button", { name: "Reweb" }).click();
    expect(await page.locator("button[aria-busy]").count()).toBe(1);

    await page.route("**/share", (route) => route.abort("connectionreset"), { times: 1 });
    await Promise.all([page.waitForEvent("load"), page.locator("button[aria-busy]").click()]);
    expect(page.url()).toContain("chrome-error");
    await page.goBack();
    await eventually(async () => expect(await page.getByLabel("Note").inputValue()).toBe("Typed on a train"));
    await press(page, "Reweb");
    expect(await rewebsOf(site)).toMatchObject([{ note: "Typed on a train" }]);

    expect(await page.getByRole("status").innerText()).toContain("It is in your feed");
    const stranger = await newPage();
    await stranger.goto(page.url());
    expect(await stranger.getByRole("status").count()).toBe(0);
  });

  test("the bookmarklet's quote reads as it did on the page", async () => {
    const { page } = await newMember();
    await page.goto("/settings/tools");
    const bookmarklet = await page.getByRole("link", { name: "Reweb this page" }).getAttribute("href");
    await page.evaluate(() => {
      const heading = document.querySelector("h1") as Element;
      heading.textContent = "1. 2 *x* [a](b)";
      getSelection()?.selectAllChildren(heading);
    });
    const opening = page.context().waitForEvent("page");
    await page.evaluate(decodeURIComponent(bookmarklet ?? "").replace("javascript:", ""));
    expect(await (await opening).getByLabel("Note").inputValue()).toBe(String.raw`> 1\. 2 \*x\* \[a]\(b)`);
  });
});
