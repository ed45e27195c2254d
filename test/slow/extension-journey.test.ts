import { readFile } from "node:fs/promises";
import { expect, onTestFinished, test } from "vitest";
import { chromiumNeed, launchChromium } from "../support/browser.ts";
import { eventually } from "../support/eventually.ts";
import { heading, installExtension, press } from "../support/extension/chromium.ts";
import { useScene } from "../support/extension/scene.ts";
import { describeWith } from "../support/needs.ts";

describeWith(chromiumNeed, "a newcomer's journey", () => {
  const scene = useScene();

  test("they join on the website, install its extension, click once, and are in their feed and on the front page", async () => {
    const { reweb, website } = scene;
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const site = await browser.newPage({ javaScriptEnabled: false });
    site.setDefaultTimeout(60_000);
    await site.goto(reweb.url);
    await site.getByRole("link", { name: "Join with your website" }).click();
    await site.getByLabel("Your website's address").fill(website.url);
    await press(site, "Continue");
    website.serve("/", `<!doctype html><title>Home</title>${await site.getByText("<meta name=").textContent()}`);
    await press(site, "Check my site");
    const key = await site.locator('[data-name="your key"] code').innerText();
    const feedUrl = await site.locator('[data-name^="your feed"] code').innerText();

    await site.getByRole("link", { name: "Get the extension" }).click();
    const [download] = await Promise.all([
      site.waitForEvent("download"),
      site.getByRole("link", { name: "Download for Chrome" }).click(),
    ]);
    const extension = await installExtension(await readFile(await download.path()));
    onTestFinished(extension.close);
    expect(await extension.setup.getByLabel("Server").inputValue()).toBe(reweb.url);
    await extension.connect(key);
    await heading(extension.setup, `You reweb as 127.0.0.1:${website.port}`);

    const url = scene.article("/tides", "How tides work");
    await heading(await extension.click(await extension.visit(url)), "Rewebbed");

    await eventually(async () => expect(await (await fetch(feedUrl)).text()).toContain(`<link>${url}</link>`));
    await eventually(async () => expect((await reweb.get("/")).text).toContain("How tides work"), 120_000);
    // A member's front page is their home feed, so look as a visitor.
    await site.context().clearCookies();
    await site.goto(reweb.url);
    expect(await site.getByRole("link", { name: "How tides work", exact: true }).getAttribute("href")).toBe(url);
  });
});
