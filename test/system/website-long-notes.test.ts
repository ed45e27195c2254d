import { beforeAll, expect, test } from "vitest";
import type { Member } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textsOf, visitorOf } from "../support/visitor.ts";

const reweb = useReweb();
const PAGE = "https://example.com/tides";
const EXCERPT = `${"a ".repeat(139).trimEnd()}… Read the whole note`;
let long: Member;
let reader: Member;

beforeAll(async () => {
  const ordinary = await reweb.addSite();
  [long, reader] = [await reweb.addSite("long.example"), await reweb.addSite()];
  for (const { siteUrl } of [long, ordinary]) await reader.post("/api/follows", { site_url: siteUrl });
  await ordinary.reweb(PAGE, { title: "Tides", tags: ["sea"], note: "Worth *reading*" });
  await long.reweb(PAGE, { title: "Tides", tags: ["sea"], note: "a\n".repeat(2500) });
});

test.each(["/latest", "/tag/sea", "/search?q=tides", `/url?url=${PAGE}`, "/trending", "/"])(
  "%s cuts a costly note, and not its neighbour",
  async (path) => {
    const visitor = await signedIn(reweb.url, reader.key);
    await eventually(async () => {
      const page = await visitor.open(path);
      expect(textsOf(page, ".note").sort()).toEqual(["Worth reading", EXCERPT]);
      expect(textsOf(page, ".note em")).toEqual(["reading"]);
    });
  },
);

test("a site's page and its owner's search cut a costly note, which is whole at its permalink", async () => {
  const [stranger, owner] = [visitorOf(reweb.url), await signedIn(reweb.url, long.key)];
  await eventually(async () => expect(textsOf(await stranger.open("/site/long.example"), ".note")).toEqual([EXCERPT]));
  const found = await owner.open("/site/long.example?q=tides");
  expect(textsOf(found, ".note")).toEqual([EXCERPT]);
  const whole = await stranger.open(found.document.querySelector(".note a")?.getAttribute("href") ?? "");
  expect(whole.document.querySelectorAll(".note br")).toHaveLength(2500);
});
