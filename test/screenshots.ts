// `npm run screenshots`: makes the pictures in docs/images from the demo's sample data.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { SAMPLE_PAGES } from "../cli/server/samples.ts";
import { launchChromium } from "./support/browser.ts";
import { photographPopup } from "./support/extension/photograph.ts";
import { temporaryFolder } from "./support/temporary.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

async function addressOnceReady(log: Readable): Promise<string> {
  for await (const line of createInterface(log)) {
    const { msg, url } = JSON.parse(line);
    if (msg === "ready") return url;
  }
  throw new Error("reweb stopped before it was ready.");
}

/** The sample site's key, which the banner prints. The rest of standard error is passed on. */
function printedKey(banner: Readable): Promise<string> {
  return new Promise((resolve) => {
    createInterface(banner).on("line", (line) => {
      console.error(line);
      const key = /Bearer ([^']+)'/.exec(line)?.[1];
      if (key) resolve(key);
    });
  });
}

async function photographWebsite(server: string, key: string): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1000, height: 1035 }, deviceScaleFactor: 1.5 });
    await page.goto(`${server}/sign-in`);
    await page.getByLabel("Your key").fill(key);
    await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name: "Sign in" }).click()]);

    const deadline = Date.now() + 60_000;
    do {
      if (Date.now() > deadline) throw new Error("The samples did not reach trending.");
      await page.goto(`${server}/trending?period=week`);
    } while ((await page.locator(".ranked").count()) < SAMPLE_PAGES.length);

    await page.goto(server);
    await page.screenshot({ path: inProject("docs/images/website.png") });
  } finally {
    await browser.close();
  }
}

const folder = await temporaryFolder();
const { PATH, HOME } = process.env;
const demo = spawn(process.execPath, [inProject("cli/reweb.js"), "start", "--demo"], {
  env: { PATH, HOME, PORT: "0", REWEB_DATA_DIR: folder.path, REWEB_FETCH_ALLOW: "loopback" },
  stdio: ["ignore", "pipe", "pipe"],
});
const key = printedKey(demo.stderr);
const stopped = once(demo, "exit");
try {
  const server = await addressOnceReady(demo.stdout);
  demo.stdout.resume();
  await photographWebsite(server, await key);
  await photographPopup(server, folder.path, inProject("docs/images/popup.png"));
} finally {
  demo.kill();
  await stopped;
  await folder.remove();
}
