import { expect, it } from "vitest";
import { rewebsOf } from "../support/imports.ts";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textOf } from "../support/visitor.ts";

const reweb = useReweb();

const link = (name: string) => `<DT><A HREF="https://pages.example/${name}">${name}</A>`;
const BOOKMARKS = [
  "<!DOCTYPE NETSCAPE-Bookmark-file-1><DL><p>",
  ...Array.from({ length: 110 }, (_, n) => link(`page-${n}`)),
  link("report?access_token=SECRET"),
  link("slides?token=shared"),
  `<DT><H3>Health</H3><DL><p>${link("clinic")}</DL><p></DL><p>`,
].join("\n");

async function previewing(bookmarks = BOOKMARKS) {
  const member = await reweb.addSite();
  const visitor = await signedIn(reweb.url, member.key);
  const upload = new FormData();
  upload.set("file", new Blob([bookmarks]), "bookmarks.html");
  return { member, visitor, page: await visitor.post("/settings/imports", upload) };
}

it("publishes what is ticked across pages and folders, and no flagged link unless it is ticked", async () => {
  const { member, visitor, page } = await previewing();
  expect(textOf(page, "main")).toMatch(/2 links may be private.*Health \(1\).*https:\/\/pages\.example\/page-99/s);
  const second = await visitor.press(page, "Next page", { "entry-3": "", "folder-0": "" });
  expect(textOf(second, "main")).toMatch(/unticked 1 link.*May be private.*access_token=SECRET/s);
  const done = await visitor.press(second, "Publish the ticked links", { "entry-111": "on" });
  expect(textOf(done, "main")).toMatch(/110 links imported.*3 left out by you/s);
  const titles = (await rewebsOf(member)).map(({ title }) => title);
  expect(titles).toContain("slides?token=shared");
  expect(titles.filter((title) => /^page-3$|SECRET|clinic/.test(title ?? ""))).toEqual([]);
});

it("keeps a preview in which nothing is ticked, and words one link as one", async () => {
  const folders = `<DT><H3>Health</H3><DL><p><DT><H3>Teeth</H3><DL><p>${link("dentist")}</DL><p>${link("clinic")}</DL><p>`;
  const links = [link("a"), link("a"), link("report?access_token=SECRET"), folders].join("\n");
  const { member, visitor, page } = await previewing(`<!DOCTYPE NETSCAPE-Bookmark-file-1><DL><p>${links}</DL><p>`);
  expect.soft(textOf(page, ".steps li")).toContain("Format: Browser bookmarks\n1 left out as a duplicate");

  const refused = await visitor.press(page, "Publish the ticked links", { "entry-0": "", "folder-1": "" });
  expect(textOf(refused, "[role=alert]")).toContain("No link is ticked");
  expect((await member.get("/api/imports")).body.items).toMatchObject([{ published: false }]);

  const done = await visitor.press(refused, "Publish the ticked links", { "entry-1": "on" });
  expect(textOf(done, "main")).toContain("1 link imported");
  expect(textOf(done, "main")).not.toContain("They are");
});

it("leaves a published import alone when a stale preview is discarded", async () => {
  const { member, visitor, page } = await previewing();
  await visitor.press(page, "Publish the ticked links");
  expect(textOf(await visitor.press(page, "Discard"), "[role=alert]")).toContain("has been published");
  expect(await rewebsOf(member)).toHaveLength(111);
});

it("notices a link blog, and offers to share the pages that its posts link to", async () => {
  const visitor = await signedIn(reweb.url, (await reweb.addSite()).key);
  const item =
    "<item><link>https://blog.example/1</link><description>See https://pages.example/ferns</description></item>";
  const upload = new FormData();
  upload.set("file", new Blob([`<rss><channel><link>https://blog.example/</link>${item}</channel></rss>`]), "feed.xml");

  const asItIs = textOf(await visitor.post("/settings/imports", upload), "main");
  expect(asItIs).toMatch(/its own posts.*Share the pages that they link to instead.*blog\.example\/1/s);
  expect(asItIs).not.toContain("link=body");

  const fromBody = textOf(await visitor.post("/settings/imports?link=body", upload), "main");
  expect(fromBody).toContain("https://pages.example/ferns");
  expect(fromBody).not.toMatch(/point to its own posts|blog\.example\/1/);
});

it("asks before sharing a link that looks private, and keeps the note meanwhile", async () => {
  const member = await reweb.addSite();
  const visitor = await signedIn(reweb.url, member.key);
  const typed = { url: "https://files.example/report?access_token=abc", title: "Report", note: "Worth it" };
  const asked = await visitor.press(await visitor.open("/share"), "Reweb", typed);
  expect(textOf(asked, "main")).toContain("seems to hold a token");
  expect(await rewebsOf(member)).toEqual([]);
  await visitor.press(asked, "Reweb", { public_link: typed.url });
  expect(await rewebsOf(member)).toMatchObject([typed]);
});
