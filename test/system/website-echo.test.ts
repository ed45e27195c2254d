import { deflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textOf, valuesIn, visitorOf } from "../support/visitor.ts";

const reweb = useReweb();

test.each([
  ["/share", "note"],
  ["/share/delete", "note"],
  ["/report", "reason"],
  ["/join", "site_url"],
  ["/join/draft", "title"],
  ["/sign-in", "next"],
  ["/pair", "code"],
  ["/settings", "description"],
  ["/settings/sources", "url"],
  ["/settings/tags", "to"],
  ["/settings/imports/preview", "unticked"],
])("%s refuses a huge %s without showing it again", async (path, name) => {
  const bodies = [{ [name]: '"'.repeat(60_000) }, { [name]: "a".repeat(400_000) }, { ["<".repeat(60_000)]: "1" }];
  for (const fields of [...bodies, new URLSearchParams("a=1&".repeat(6001))]) {
    const page = await visitorOf(reweb.url).post(path, fields);
    expect([page.status, textOf(page, ".lead")]).toEqual([413, expect.stringContaining("nothing was saved. Go back")]);
    expect(page.text.length).toBeLessThan(5000);
  }
});

test.each(['"', "🌊"])("a note of 49,000 %s comes back with the reason", async (character) => {
  const typed = { url: "https://example.com/", note: character.repeat(49_000) };
  const member = await signedIn(reweb.url, (await reweb.addSite()).key);
  for (const visitor of [member, visitorOf(reweb.url)]) {
    const page = await visitor.post("/share", typed);
    expect(valuesIn(page.document)).toMatchObject(typed);
    expect(textOf(page, "[role=alert]")).toContain("Not saved.");
  }
});

test("the largest real forms are taken: 1,000 follows, a draft on its way through joining, an import's ticks", async () => {
  const visitor = visitorOf(reweb.url);
  const sites = Array.from({ length: 1000 }, (_, n) => ["site", `https://s${n}.example/${"a".repeat(80)}`]);
  const follow = await visitor.post("/follow", new URLSearchParams(sites));
  expect(textOf(follow, "h1")).toBe("Follow 1,000 members");

  const draft = await visitor.post("/join/draft", { title: "🌊".repeat(1000), note: "🌊".repeat(5000) });
  const proof = await visitor.press(draft, "Continue", { site_url: "draft.example" });
  expect([proof.status, valuesIn(proof.document).next]).toEqual([200, valuesIn(draft.document).next]);

  const ticks = new URLSearchParams(Array.from({ length: 5001 }, (_, n) => [`folder-${n}`, "on"]));
  for (let n = 0; n < 100; n++) ticks.set(`entry-${n}`, "on");
  ticks.set("unticked", Array.from({ length: 30_000 }, (_, n) => n).join(" "));
  expect((await visitor.post("/settings/imports/publish", ticks)).status).toBe(401);
});

test("a long address is not repeated in a list's rows", async () => {
  const site = await reweb.addSite("rows.example");
  await Promise.all([reweb.addSite(), site.reweb("https://example.com/row", { title: "Row" })]);
  const visitor = await signedIn(reweb.url, site.key);
  const padding = "x".repeat(10_000);
  const paths = [`/site/rows.example?${padding}`, `/site/rows.example${"/index.html".repeat(1000)}`];
  for (const path of [...paths, `/members?${padding}`, `/tag/${padding}`]) {
    const { status, text } = await visitor.open(path);
    expect(status).toBe(path.startsWith("/tag") ? 422 : 200);
    expect(text, path.slice(0, 30)).not.toMatch(/x{3000}|(index\.html.{1,3}){100}/);
  }
  const ticked = await visitor.open(`/members?pick=1&${Array.from({ length: 900 }, (_, n) => `site=${n}`).join("&")}`);
  expect(ticked.document.querySelectorAll(".ticked input")).toHaveLength(500);
});

test.each([
  ["key", "/share", { api_key: "a", site_url: `https://${"x".repeat(10_000)}` }],
  ["next", "/join", `/share?note=${"x".repeat(100_000)}`],
])("a %s cookie that unpacks to too much is ignored", async (name, path, value) => {
  const visitor = visitorOf(reweb.url);
  if (name === "next") await visitor.post("/join", { site_url: "packed.example" });
  visitor.jar.set(`reweb_${name}`, deflateRawSync(JSON.stringify(value)).toString("base64url"));
  const { status, text } = await visitor.open(path);
  expect([status, text.includes("x".repeat(100))]).toEqual([200, false]);
});
