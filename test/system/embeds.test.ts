import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { JSDOM } from "jsdom";
import { expect, onTestFinished, test } from "vitest";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { expectProblem } from "../support/problems.ts";
import { useReweb } from "../support/reweb.ts";

const HOSTILE = `"'><img src=x onerror=alert(1)>&amp;`;

const reweb = useReweb();

const badgeOf = (url: string, headers = {}) => reweb.get(withQuery("/badge.svg", { url }), headers);

function labelOf(svg: string): string | null {
  return new JSDOM(svg, { contentType: "image/svg+xml" }).window.document.documentElement.getAttribute("aria-label");
}

test("the script is under 5 kB, names this reweb, and may be cached and loaded from any origin", async () => {
  const { status, headers, text } = await reweb.get("/embed.js");
  expect([status, headers.get("content-type")]).toEqual([200, "text/javascript; charset=utf-8"]);
  expect(Buffer.byteLength(text)).toBeLessThan(5000);
  expect(text).toContain(`"${reweb.url}"`);
  expect(headers.get("access-control-allow-origin")).toBe("*");
  expect(headers.get("cache-control")).toBe("public, max-age=3600");
  expect((await reweb.post("/embed.js")).status).toBe(405);
});

test("the badge shows a page's count under any of its addresses, and its ETag follows the count", async () => {
  const url = "https://example.com/counted";
  const unshared = await badgeOf(url);
  expect([unshared.headers.get("content-type"), labelOf(unshared.text)]).toEqual(["image/svg+xml", "0 rewebs"]);
  expect(unshared.headers.get("cache-control")).toBe("public, max-age=300");
  const conditional = { "if-none-match": unshared.headers.get("etag") };
  expect((await badgeOf(url, conditional)).status).toBe(304);

  await (await reweb.addSite()).reweb(url, { title: HOSTILE });
  await eventually(async () => expect((await badgeOf(url, conditional)).status).toBe(200));
  const shared = await badgeOf(`${url}?utm_source=${HOSTILE.replace("&", "")}`);
  expect(labelOf(shared.text)).toBe("1 reweb");
  expect(shared.text).not.toContain("onerror");
});

test("a badge without a usable address is refused, and the refusal is not cached", async () => {
  expect(expectProblem(await reweb.get("/badge.svg"), 422, "parameter_invalid")).toContain("url");
  const refused = await badgeOf("http://[");
  expect([refused.status, refused.headers.get("cache-control")]).toEqual([422, "no-store"]);
});

test("the manual's recipe for static sites runs as written, and keeps its last file when it fails", async () => {
  const manual = await readFile(new URL("../../docs/your-site.md", import.meta.url), "utf8");
  const [, script = "", command = ""] = /```js\n(\/\/ rewebs\.mjs.*?)```.*?```sh\n(.*?)\n```/s.exec(manual) ?? [];
  const folder = await mkdtemp(join(tmpdir(), "reweb-recipe-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, "rewebs.mjs"), script);
  const run = (line: string) =>
    promisify(execFile)("sh", ["-c", line.replace("https://reweb.example", reweb.url)], { cwd: folder });

  const alice = await reweb.addSite("alice.example");
  const { url } = await alice.reweb("https://example.com/a?b=1&c=2", { title: HOSTILE, note: `*Good* ${HOSTILE}` });
  await eventually(async () => expect((await reweb.get(alice.feedPath)).text).toContain("Good"));
  await run(command);
  await expect(run(command.replace("alice", "nobody"))).rejects.toThrow("404");

  const page = JSDOM.fragment(await readFile(join(folder, "rewebs.html"), "utf8"));
  expect(page.querySelector("li > a")).toMatchObject({ href: url, textContent: HOSTILE });
  expect(page.querySelector("em")?.textContent).toBe("Good");
  expect(page.querySelector("img")).toBeNull();
});
