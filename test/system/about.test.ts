import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { rendererName, startRerendering } from "../../services/feed/projections/rerender.ts";
import { ban } from "../../services/identity/bans/bans.ts";
import { drained } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { parseXml } from "../support/feed-readers.ts";
import { startReweb, useReweb } from "../support/reweb.ts";
import { PUBLIC_PAGES, signedIn, textOf, visitorOf } from "../support/visitor.ts";

const NAME = 'Tide & <b>"Time"</b>';
const PAGE = "https://pages.example/tides";

const folder = mkdtempSync(join(tmpdir(), "reweb-about-"));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, "about.md"), "# Rules\n\nBe *kind*.<script>alert(1)</script>");

const reweb = useReweb({
  REWEB_NAME: NAME,
  REWEB_CONTACT: "keeper@tides.example",
  REWEB_JOINING: "invite",
  REWEB_ABOUT_FILE: join(folder, "about.md"),
});

test("/about gives the name, the operator's text, the joining rule, the contact and what is stored", async () => {
  const page = await visitorOf(reweb.url).open("/about");
  expect(textOf(page, "h1")).toBe(`About ${NAME}`);
  expect(page.document.querySelector(".operators-text")?.innerHTML).toBe("<h2>Rules</h2>\n<p>Be <em>kind</em>.</p>\n");
  expect(textOf(page, "#joining")).toContain("an invite");
  expect(page.document.querySelector("#contact a")?.getAttribute("href")).toBe("mailto:keeper@tides.example");
  expect(textOf(page, "#privacy")).toContain("keep you signed in: up to 365 days");
  expect(textOf(page, "#privacy")).toContain("can be reloaded: up to 10 minutes");
});

test("every page has the name and a link to /about, and as /about says, sets no cookie and logs no visitor", async () => {
  for (const path of [...PUBLIC_PAGES, "/about", "/search?q=seahorse", "/no-such-page"]) {
    const { document } = await visitorOf(reweb.url).open(path);
    expect(document.title.endsWith(` · ${NAME}`), path).toBe(true);
    expect(document.querySelector(".wordmark")?.textContent).toBe(NAME);
    expect(document.querySelector('[property="og:site_name"]')?.getAttribute("content")).toBe(NAME);
    expect(document.querySelector('footer a[href="/about"]')).not.toBeNull();
    expect((await reweb.get(path)).headers.get("set-cookie"), path).toBeNull();
  }
  expect(reweb.logs.filter((line) => /seahorse|127\.0\.0\.1/.test(line))).toEqual([]);
  expect(JSON.parse((await reweb.get("/manifest.webmanifest")).text)).toMatchObject({ name: NAME, short_name: NAME });
  expect((await visitorOf(reweb.url).open("/join")).document.querySelector('main a[href^="/about"]')).not.toBeNull();
});

test("every network feed has the name in each format, and a site's feed does not", async () => {
  const member = await reweb.addSite("ann.example");
  await member.reweb(PAGE, { title: "Tides" });
  await drained(reweb);
  const feeds = [
    ...["trending?", "latest?", "latest?tag=sea&", "digest?period=day&", "digest?period=week&home=ann.example&"],
    ...["home/ann.example?", "merged?site=ann.example&", `url?url=${PAGE}&`, "domain?host=pages.example&"],
    "via?site=ann.example&",
  ];
  for (const feed of feeds) {
    const read = (format: string) => reweb.get(`/feed/${feed}format=${format}`);
    expect((await read("json")).body.title, feed).toContain(NAME);
    expect(parseXml((await read("rss")).text).querySelector("title")?.textContent).toContain(NAME);
    expect(parseXml((await read("atom")).text).querySelector("author name")?.textContent).toBe(NAME);
  }
  expect((await reweb.get(`${member.feedPath}?format=json`)).body.title).not.toContain(NAME);
});

test("a refusal that says to ask the operator says how, and on the website links there", async () => {
  const member = await reweb.addSite();
  const visitor = await signedIn(reweb.url, member.key);
  await ban(reweb.sql, member.siteUrl, null);
  await drained(reweb);
  expect((await reweb.post("/api/register", { site_url: member.siteUrl })).body.detail).toMatch(/ at \/about\.$/);
  const page = await visitor.post("/share", { url: PAGE });
  expect(page.document.querySelector('main a[href="/about#contact"]')).not.toBeNull();
});

test("a new name reaches a reader that polls by date, also when a replica with the old one lingers", async () => {
  const start = (REWEB_NAME: string, more = {}) => startReweb({ REWEB_NAME, ...more });
  const dateAt = async (url: string) => (await fetch(`${url}/feed/latest`)).headers.get("last-modified");
  const before = await start("Before");
  onTestFinished(before.stop);
  const oldDate = await eventually(async () => (await dateAt(before.url)) ?? Promise.reject(new Error("No date yet")));

  const after = await start("After", { DATABASE_URL: before.databaseUrl, REWEB_PUBLIC_URL: before.url });
  onTestFinished(after.stop);
  const poll = () => fetch(`${after.url}/feed/latest?format=json`, { headers: { "if-modified-since": oldDate } });
  const answer = await poll();
  expect([answer.status, answer.headers.get("last-modified")]).toEqual([200, null]);
  expect((await answer.json()).title).toBe("Latest rewebs on After");

  // This is what the new replica does first when it comes to lead.
  const name = rendererName({ publicUrl: before.url, instanceName: "After" });
  onTestFinished(startRerendering(after.sql, name, pino({ enabled: false })).stop);
  await eventually(async () =>
    expect(Date.parse((await dateAt(after.url)) ?? "")).toBeGreaterThan(Date.parse(oldDate)),
  );
  expect((await poll()).status).toBe(200);
  await eventually(async () => expect(await dateAt(before.url)).toBeNull());
});
