import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { launchChromium } from "./browser.ts";

/** For `test.each`: a name, and whether JavaScript is on. */
export const MODES = [
  ["with scripts", true],
  ["without scripts", false],
] as const;

/** One Chromium for a suite. The function that it returns opens a tab in a new profile, closed after the test. */
export function useBrowser(reweb: { url: string }): (options?: BrowserContextOptions) => Promise<Page> {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async (options = {}) => {
    const context = await browser.newContext({ baseURL: reweb.url, ...options });
    context.setDefaultTimeout(60_000);
    onTestFinished(() => context.close());
    return context.newPage();
  };
}

/** Presses a button or link, and waits for the page that it leads to. */
export async function press(page: Page, name: string, role: "button" | "link" = "button"): Promise<void> {
  await Promise.all([page.waitForEvent("load"), page.getByRole(role, { name, exact: true }).first().click()]);
}

/** Sends a button's form twice, as a double click does: the browser shows the second answer, and never sees the first. */
export async function pressTwice(page: Page, name: string): Promise<void> {
  await page.route(
    () => true,
    async (route) => {
      const request = route.request();
      const headers = await request.allHeaders();
      await fetch(request.url(), {
        method: "POST",
        redirect: "manual",
        body: request.postData(),
        headers: { ...headers, "sec-fetch-site": "same-origin" },
      });
      await route.continue();
    },
    { times: 1 },
  );
  await press(page, name);
}

export async function signIn(page: Page, { key }: { key: string }): Promise<void> {
  await page.goto("/sign-in");
  await page.getByLabel("Your key").fill(key);
  await press(page, "Sign in");
}

export function mainText(page: Page): Promise<string> {
  return page.locator("main").innerText();
}
