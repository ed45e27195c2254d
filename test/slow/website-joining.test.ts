import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { createInvite } from "../../services/identity/joining/invites.ts";
import { chromiumNeed } from "../support/browser.ts";
import { MODES, mainText, press, pressTwice, useBrowser } from "../support/browsing.ts";
import { clientOf } from "../support/client.ts";
import { runReweb } from "../support/command.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { temporaryFolder } from "../support/temporary.ts";
import { startWebsite, type Website } from "../support/website.ts";

describeWith(chromiumNeed, "joining by an invite", () => {
  const reweb = useReweb({ REWEB_JOINING: "invite" });
  const newPage = useBrowser(reweb);

  const shownCode = (page: Page) => page.locator(".copyable code").first().innerText();
  const siteOfKey = async (key: string) => (await clientOf(reweb.url, key).get("/api/me")).body.site_url;

  async function newWebsite(): Promise<Website> {
    const home = await startWebsite();
    onTestFinished(home.close);
    return home;
  }

  /** Follows a new invite's link as far as the tag. */
  async function enter(page: Page, home: Website): Promise<string> {
    await page.goto(`/join?invite=${(await createInvite(reweb.sql, { uses: 1, days: 1 })).code}`);
    await page.getByLabel("Your website's address").fill(home.url);
    await press(page, "Continue");
    return shownCode(page);
  }

  async function readyToCheck(javaScriptEnabled = false) {
    const [page, home] = await Promise.all([newPage({ javaScriptEnabled }), newWebsite()]);
    home.serve("/", await enter(page, home));
    return { page, home };
  }

  test.each(MODES)(
    "%s, a check sent twice shows a key after Reload and Back, until it is revoked",
    async (_, scripts) => {
      const { page, home } = await readyToCheck(scripts);
      await pressTwice(page, "Check my site");
      const key = await shownCode(page);
      expect(await siteOfKey(key)).toBe(home.url);
      expect(await mainText(page)).not.toContain("revoked");

      await page.reload();
      await page.goBack();
      await press(page, "Show my key", "link");
      expect(await shownCode(page)).toBe(key);

      await clientOf(reweb.url, key).send("DELETE", "/api/me");
      await page.reload();
      expect(await mainText(page)).toContain("has been revoked");
    },
  );

  test("the first press leaves the key alive when it arrives last", async () => {
    const { page, home } = await readyToCheck();
    const sent = page.waitForRequest("**/join/check").then(async (request) => ({
      headers: { cookie: (await request.headerValue("cookie")) ?? "", "sec-fetch-site": "same-origin" },
      body: request.postData(),
    }));
    await press(page, "Check my site");
    const late = await fetch(`${reweb.url}/join/check`, { method: "POST", redirect: "manual", ...(await sent) });
    expect(late.headers.get("location")).toContain("/welcome");
    expect(await siteOfKey(await shownCode(page))).toBe(home.url);
  });

  test("two tabs each check their own address", async () => {
    const { page, home } = await readyToCheck();
    const [tab, other] = await Promise.all([page.context().newPage(), newWebsite()]);
    other.serve("/", await enter(tab, other));
    await press(page, "Check my site");
    expect(await siteOfKey(await shownCode(page))).toBe(home.url);
    await press(tab, "Check my site");
    expect(await siteOfKey(await shownCode(tab))).toBe(other.url);
  });

  test("warns before it revokes the keys of a site that joined meanwhile", async () => {
    const { page, home } = await readyToCheck();
    const member = await reweb.addSite(home.url);
    await press(page, "Check my site");
    expect(await page.getByRole("alert").innerText()).toContain("revokes every earlier one");
    expect(await siteOfKey(member.key)).toBe(home.url);
    await press(page, "Check again");
    expect(await mainText(page)).toContain("revoked 1 earlier key");
  });

  test("lists what a failed check tried, keeps the tag after another address, and explains a lapsed one", async () => {
    const [page, home, other] = await Promise.all([newPage(), newWebsite(), newWebsite()]);
    const tag = await enter(page, home);
    await press(page, "Check my site");
    expect(await page.locator(".tried li").allInnerTexts()).toEqual([
      expect.stringMatching(/^The home page.*404/),
      expect.stringMatching(/^The text file.*404/),
    ]);
    expect(await mainText(page)).not.toMatch(/claim|regist/i);

    await press(page, "Use another address");
    expect(await enter(page, other)).not.toBe(tag);
    expect(await enter(page, home)).toBe(tag);

    await reweb.sql`update identity.claims set expires_at = now() where site_url = ${home.url}`;
    await press(page, "Check my site");
    expect(await page.getByRole("alert").innerText()).toContain("Enter your address again");
    expect(await mainText(page)).not.toMatch(/claim|regist/i);

    await press(page, "Continue");
    await reweb.sql`delete from identity.claims where site_url = ${home.url}`;
    await press(page, "Check my site");
    expect(await page.getByRole("alert").innerText()).toContain("Enter your address again");
    expect(await mainText(page)).not.toMatch(/claim|regist/i);
  });

  test("reweb join takes the link that admin invite prints, and warns before it revokes keys", async () => {
    const [home, { path, remove }] = await Promise.all([newWebsite(), temporaryFolder()]);
    onTestFinished(remove);
    const env = { HOME: path, DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url };
    const link = (await runReweb(["admin", "invite"], { env })).stdout.trim();
    const join = () => runReweb(["join", home.url, "--invite", link], { env: { HOME: path } });
    home.serve("/", /<meta .*>/.exec((await join()).stdout)?.[0] ?? "");

    const member = await reweb.addSite(home.url);
    expect(await join()).toMatchObject({ code: 1, stderr: expect.stringContaining("revokes every earlier one") });
    expect(await siteOfKey(member.key)).toBe(home.url);
    expect(await join()).toMatchObject({ code: 0, stdout: expect.stringContaining("Revoked 1 earlier key") });
  });
});
