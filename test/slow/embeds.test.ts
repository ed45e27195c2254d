import axe from "axe-core";
import { expect, onTestFinished, test } from "vitest";
import { chromiumNeed, launchChromium } from "../support/browser.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textsOf } from "../support/visitor.ts";
import { startWebsite } from "../support/website.ts";

const HOSTILE = `"'><img src=x onerror=alert(1)><script>`;

describeWith(chromiumNeed, "embeds in a browser", () => {
  const reweb = useReweb();

  test("the snippets from Settings show rewebs and counts on another origin, in its style", async () => {
    const [home, browser] = await Promise.all([startWebsite(), launchChromium()]);
    onTestFinished(async () => void (await Promise.all([home.close(), browser.close()])));
    const alice = await reweb.addSite(`${home.url}/~alice`);
    await alice.reweb(`${home.url}/post`, { title: "My post", tags: ["mine"] });
    await alice.reweb("https://example.com/tides", { title: HOSTILE, note: `*Good* ${HOSTILE} [x](javascript:1)` });
    await eventually(async () => {
      expect((await reweb.get(alice.feedPath)).text).toContain("tides");
      expect((await reweb.get(withQuery("/api/url/info", { url: `${home.url}/post` }))).body.count).toBe(1);
    });

    const tools = await (await signedIn(reweb.url, alice.key)).open("/settings/tools");
    const snippets = textsOf(tools, "#embeds ~ .copyable").join("\n");
    home.serve(
      "/post",
      `<!doctype html><html lang="en"><title>Post</title><style>body { font-family: cursive } a { color: green }</style>
      <main><h1>Post</h1><div id="pasted">${snippets}</div>
      <script type="module" src="${reweb.url}/embed.js"></script>
      <reweb-links id="tagged" site="${alice.siteUrl}/" tag="mine"></reweb-links>
      <reweb-links id="unknown" site="nobody.example">Kept</reweb-links></main>`,
    );

    const page = await browser.newPage();
    const errors: Error[] = [];
    const asked: string[] = [];
    page.on("pageerror", (error) => errors.push(error));
    page.on("request", (request) => asked.push(request.url()));
    await page.goto(`${home.url}/post#secret`, { waitUntil: "networkidle" });

    const links = page.locator("#pasted reweb-links");
    expect(await links.locator("li > a").allTextContents()).toEqual([HOSTILE, "My post"]);
    expect(await links.locator(".reweb-note em").textContent()).toBe("Good");
    expect(await links.locator("img, script, [href^=javascript]").count()).toBe(0);
    expect(await page.locator("#tagged li").allTextContents()).toEqual(["My post"]);
    expect(await page.locator("#unknown").textContent()).toBe("Kept");
    expect(await page.locator("img").evaluate((badge: HTMLImageElement) => badge.naturalHeight)).toBe(20);

    const count = page.locator("reweb-count a");
    expect(await count.textContent()).toBe("1 reweb");
    const style = await count.evaluate((link) => [getComputedStyle(link).fontFamily, getComputedStyle(link).color]);
    expect(style).toEqual(["cursive", "rgb(0, 128, 0)"]);
    await page.locator("reweb-count").evaluate((element) => element.setAttribute("url", "/other"));
    await page.getByRole("link", { name: "0 rewebs" }).waitFor();

    await page.evaluate(axe.source);
    expect((await page.evaluate<axe.AxeResults>("axe.run()")).violations).toEqual([]);
    expect(asked.filter((url) => url.startsWith(reweb.url) && url.includes("secret"))).toEqual([]);
    expect([errors, await page.context().cookies(), page.frames().length]).toEqual([[], [], 1]);
  });
});
