import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { chromiumNeed } from "../support/browser.ts";
import { MODES, mainText, press, signIn, useBrowser } from "../support/browsing.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { rssOf } from "../support/source-feeds.ts";
import { answer, startWebsite } from "../support/website.ts";

const LINK = "https://example.com/tides";
const EDIT = withQuery("/share", { url: LINK, edit: "1" });

describeWith(chromiumNeed, "the website's forms after Back and Reload", () => {
  const reweb = useReweb();
  const newPage = useBrowser(reweb);

  async function newMember(javaScriptEnabled = true) {
    const [site, page] = await Promise.all([reweb.addSite(), newPage({ javaScriptEnabled })]);
    await signIn(page, site);
    return { site, page };
  }

  const rewebsOf = async (site: Member) => (await site.get("/api/rewebs")).body.items;
  const profileOf = async (site: Member) => (await site.get("/api/me")).body;
  const expectField = (page: Page, label: string, value: string) =>
    eventually(async () => expect(await page.getByLabel(label, { exact: true }).inputValue()).toBe(value), 5000);

  test.each(MODES)("%s, saved text replaces neither a newer note nor another site's profile", async (_, scripts) => {
    const [{ site, page }, other] = await Promise.all([newMember(scripts), reweb.addSite()]);
    const { id } = await site.reweb(LINK, { title: "Tides", note: "First" });
    await page.goto(EDIT);
    await page.getByLabel("Note").fill("Old words");
    await press(page, "Save changes");
    await site.send("PATCH", `/api/rewebs/${id}`, { note: "Newer" });
    await page.goBack();
    await page.getByLabel("Tags", { exact: true }).fill("sea");
    await press(page, "Save changes");
    expect.soft(await rewebsOf(site)).toMatchObject([{ note: "Newer", tags: ["sea"] }]);

    await page.goto("/settings");
    await page.getByLabel("Description").fill("Mine");
    await page.getByLabel("Tell authors").uncheck();
    await press(page, "Save profile");
    await signIn(await page.context().newPage(), other);
    await page.goBack();
    await press(page, "Save profile");
    expect(await profileOf(other)).toMatchObject({ description: null, webmentions: true });
  });

  test("an unsent draft comes back as the stale form that it is", async () => {
    const [{ site, page }, other] = await Promise.all([newMember(), reweb.addSite()]);
    await page.goto(withQuery("/share", { url: LINK, title: "Tides" }));
    await page.getByLabel("Note").fill("Draft");
    await press(page, "Members", "link");
    const { id } = await site.reweb(LINK, { title: "Tides", note: "Elsewhere" });
    await page.goBack();
    await expectField(page, "Note", "Draft");
    await press(page, "Save changes");
    await expectField(page, "Note", "Elsewhere\n\nDraft");

    await page.goto(EDIT);
    await page.getByLabel("Note").fill("Second draft");
    await press(page, "Settings", "link");
    await site.send("PATCH", `/api/rewebs/${id}`, { note: "Newer" });
    await page.goBack();
    await expectField(page, "Note", "Second draft");
    await press(page, "Save changes");
    expect(await mainText(page)).toMatch(/What is saved now\s+Note\s+Newer/);

    await page.goto("/settings");
    await page.getByLabel("Description").fill("Mine");
    await press(page, "Members", "link");
    await signIn(await page.context().newPage(), other);
    await page.goBack();
    await expectField(page, "Description", "Mine");
    await press(page, "Save profile");
    expect(await mainText(page)).toContain("That form was for another member");
  });

  test.each(MODES)("%s, Back after sharing shows every field", async (_, scripts) => {
    const { site, page } = await newMember(scripts);
    await site.reweb(`${LINK}/earlier`, { title: "Earlier", tags: ["sea"] });
    const typed = Object.entries({ Link: LINK, Title: "Tides", Note: "Good", Via: "friend.example", Tags: "moon" });
    await page.goto("/share");
    for (const [label, text] of typed) await page.getByLabel(label, { exact: true }).fill(text);
    await press(page, "Reweb");
    await page.goBack();
    for (const [label, text] of typed) await expectField(page, label, text);
  });

  test("a refused form can be reloaded and gone back to, with its text", async () => {
    const { site, page } = await newMember();
    await page.goto("/share");
    await page.getByLabel("Link").fill(LINK);
    await page.getByLabel("Title").fill("long ".repeat(300));
    await press(page, "Reweb");
    await page.getByLabel("Title").fill("Tides");
    await page.reload();
    await expectField(page, "Title", "Tides");

    await page.getByLabel("Note").fill("long ".repeat(5000));
    await press(page, "Reweb");
    await page.getByLabel("Note").fill("Short");
    await press(page, "Reweb");
    await page.goBack();
    await expectField(page, "Link", LINK);
    await expectField(page, "Note", "Short");
    expect(await rewebsOf(site)).toMatchObject([{ title: "Tides", note: "Short" }]);
  });

  test("Connect uses the tag on the screen, and Back leads to Sources with the feed's address kept nowhere", async () => {
    const [{ site, page }, blog] = await Promise.all([newMember(), startWebsite()]);
    onTestFinished(() => blog.close());
    blog.serve("/feed", answer(200, {}, rssOf([{ link: LINK }])));
    await page.goto("/settings/sources");
    await page.getByLabel("Feed or page").fill(`${blog.url}/feed?token=s3cret`);
    await press(page, "Preview");
    await page.getByLabel("Only entries with this tag").fill("sea");
    await press(page, "Connect this feed");
    expect.soft((await site.get("/api/sources")).body.items).toMatchObject([{ tag: "sea" }]);

    await page.goBack();
    expect(page.url()).toBe(`${reweb.url}/settings/sources`);
    expect(await mainText(page)).toContain("if tagged sea");
    expect(await page.evaluate(() => JSON.stringify([sessionStorage, history.state]))).not.toContain("s3cret");
  });

  test.each(MODES)("%s, a stale form changes only the rule that was changed in it", async (_, scripts) => {
    const [{ site, page }, blog] = await Promise.all([newMember(scripts), startWebsite()]);
    onTestFinished(() => blog.close());
    blog.serve("/feed", answer(200, {}, rssOf([{ link: LINK }])));
    const { id } = (await site.post("/api/sources", { url: `${blog.url}/feed` })).body;
    await page.goto("/settings/sources");
    await press(page, "Change its rules");
    await site.send("PATCH", `/api/sources/${id}`, { link: "body" });
    await page.getByLabel("Only entries with this tag").fill("sea");
    await press(page, "Replace its rules");
    expect((await site.get("/api/sources")).body.items).toMatchObject([{ id, link: "body", tag: "sea" }]);
  });

  test("Back to a later page of an import's preview keeps the ticks of the earlier ones", async () => {
    const { page } = await newMember();
    const links = Array.from({ length: 101 }, (_, n) => `${LINK}/${n}`).join("\n");
    await page.goto("/settings/imports");
    const file = { name: "links.txt", mimeType: "text/plain", buffer: Buffer.from(links) };
    await page.getByLabel("The exported file").setInputFiles(file);
    await press(page, "Preview");
    await page.getByRole("checkbox").first().uncheck();
    await press(page, "Next page");
    await press(page, "Members", "link");
    await page.goBack();
    expect(await mainText(page)).toMatch(/unticked 1 link.*tides\/100/s);
  });
});
