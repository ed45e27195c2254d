import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { chromiumNeed } from "../support/browser.ts";
import { mainText, press, pressTwice, signIn, useBrowser } from "../support/browsing.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";

const LINK = "https://example.com/tides";
const PHONE = { viewport: { width: 320, height: 640 }, javaScriptEnabled: false };

describeWith(chromiumNeed, "what the website says", () => {
  const reweb = useReweb();
  const newPage = useBrowser(reweb);

  async function newMember() {
    const [site, page] = await Promise.all([reweb.addSite(), newPage(PHONE)]);
    await signIn(page, site);
    return { site, page, home: `/site/${new URL(site.siteUrl).host}` };
  }

  const notice = (page: Page) => page.locator("main .notice").first().innerText();

  test("a member's words are marked with their language, and a search shows their note rendered", async () => {
    const { site, page, home } = await newMember();
    await site.send("PATCH", "/api/me", { language: "fr", title: "Marées", description: "Au port" });
    await site.reweb(LINK, { title: "Tides", note: "Très **clair**" });
    const { id } = (await site.get("/api/rewebs")).body.items[0];

    const inFrench = {
      [`${home}?q=clair`]: ["Marées", "Au port", "Très clair"],
      [`/r/${id}`]: ["Marées", "Très clair"],
      "/search?q=clair": ["Très clair"],
      "/members?q=port": ["Marées", "Au port"],
      "/trending": ["Très clair"],
    };
    for (const [path, words] of Object.entries(inFrench)) {
      await eventually(async () => {
        await page.goto(path);
        expect(await page.locator("[lang=fr]").allInnerTexts(), path).toEqual(words);
      });
    }
  });

  test("each paragraph and list of a note takes its own direction", async () => {
    const { site, page, home } = await newMember();
    await site.reweb(LINK, { title: "Tides", note: "**مرحبا**\n\n**Hello**\n\n- **One**" });
    await page.goto(`${home}?q=tides`);
    const sides = await page
      .locator(".note strong")
      .evaluateAll((words) =>
        words.map((word) => (word.getBoundingClientRect().left < innerWidth / 2 ? "left" : "right")),
      );
    expect(sides).toEqual(["right", "left", "left"]);
    expect(await page.locator(".note ul:dir(ltr)").count()).toBe(1);
  });

  test("on a phone, an untitled link is short, its date says UTC, and Settings' tabs fit one line", async () => {
    const { site, page, home } = await newMember();
    const url = `${LINK}/${"long".repeat(400)}`;
    await site.reweb(url);
    await page.goto(home);
    expect((await page.locator(".entry").boundingBox())?.height).toBeLessThan(PHONE.viewport.height / 2);
    expect(await page.locator(".title a").getAttribute("href")).toBe(url);
    expect(await page.locator(".entry time").innerText()).toMatch(/\d{4} UTC$/);

    await page.goto("/settings/tags");
    const tabs = await page.getByRole("navigation", { name: "Settings" }).getByRole("link").all();
    const boxes = await Promise.all(tabs.map((tab) => tab.boundingBox()));
    expect(boxes.map((box) => box?.y)).toEqual(Array(5).fill(boxes[0]?.y));
    expect(await page.locator("main [aria-current]").allInnerTexts()).toEqual(["Rewebs", "Tags"]);
  });

  test("a stale preview neither discards nor misreports an import, which is listed by name and warns before undoing", async () => {
    const { site, page } = await newMember();
    await page.goto("/settings/imports");
    const file = { name: "marées <1>.txt", mimeType: "text/plain", buffer: Buffer.from(`${LINK}\n`) };
    await page.getByLabel("The exported file").setInputFiles(file);
    await press(page, "Preview");
    const [discarding, publishing] = [await page.context().newPage(), await page.context().newPage()];
    for (const stale of [discarding, publishing]) await stale.goto(page.url());
    await pressTwice(page, "Publish the ticked links");
    expect(await notice(page)).toBe("The import is published.");

    await publishing.getByRole("checkbox").uncheck();
    await press(publishing, "Publish the ticked links");
    expect(await notice(publishing)).toContain("changed nothing");
    await press(discarding, "Discard");
    expect(await notice(discarding)).toContain("it has been published");
    expect((await site.get("/api/rewebs")).body.items).toHaveLength(1);

    await page.goto("/settings/imports");
    expect(await mainText(page)).toMatch(/marées <1>\.txt\s+1 link, published · .* \d\d:\d\d UTC/);
    await page.getByText("Undo", { exact: true }).click();
    expect(await mainText(page)).toContain("with any edits that you made");
    await pressTwice(page, "Undo this import");
    expect((await site.get("/api/rewebs")).body.items).toEqual([]);
  });

  test("a report is sent once and leads back to the list, and a deleted site is explained in plain words", async () => {
    const [{ site, home }, page] = await Promise.all([newMember(), newPage(PHONE)]);
    await site.reweb(LINK, { title: "Tides", tags: ["sea"] });
    await eventually(async () => {
      await page.goto(`${home}?tag=sea`);
      expect(await mainText(page)).toContain("Tides");
    });
    await press(page, "Report", "link");
    await page.getByLabel("What is wrong with it?").fill("Spam");
    await pressTwice(page, "Send the report");
    expect(page.url()).toContain(`${home}?tag=sea`);
    expect(await notice(page)).toContain("Your report is sent");
    expect(await reweb.sql`select from ingest.reports`).toHaveLength(1);

    await site.send("DELETE", "/api/me");
    await eventually(async () => {
      await page.goto(home);
      // innerText() would wait for a lead, which the page lacks until the deletion has arrived.
      expect(await page.locator(".lead").allInnerTexts()).toEqual([expect.stringMatching(/is no longer a member\.$/)]);
    });
  });

  test("what was typed in the forms for sources, moving and reports outlives a refusal", async () => {
    const { page } = await newMember();
    for (const [path, label, action] of [
      ["/settings/sources", "Feed or page", "Preview"],
      ["/settings/account/move", "Your website's new address", "Continue"],
      ["/report", "The page's address", "Send the report"],
    ] as const) {
      await page.goto(path);
      for (const input of await page.locator("main [required]").all()) await input.fill("not an address");
      await press(page, action);
      expect(await page.getByRole("alert").innerText()).not.toMatch(/\w_\w|\/api/);
      expect(await page.getByLabel(label).inputValue()).toBe("not an address");
    }
  });

  test("a tag's new name outlives a revoked key", async () => {
    const { site, page } = await newMember();
    await site.reweb(LINK, { tags: ["sea"] });
    await page.goto("/settings/tags?from=sea");
    await page.getByLabel("New name").fill("coast");

    const { id } = (await site.get("/api/keys")).body.items[0];
    const { api_key } = (await site.post("/api/keys", {})).body;
    await site.send("DELETE", `/api/keys/${id}`);
    await eventually(async () => expect((await site.get("/api/tags")).status).toBe(401));
    await press(page, "Rename or merge");
    await page.getByLabel("Your key").fill(api_key);
    await press(page, "Sign in and send it");
    expect(await page.locator("a.tag").allInnerTexts()).toEqual(["coast 1"]);
  });
});
