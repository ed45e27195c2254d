import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createInvite } from "../../services/identity/joining/invites.ts";
import { moveWithoutProof } from "../../services/identity/joining/move.ts";
import { block } from "../../services/ingest/moderation/blocks.ts";
import { inviteLink } from "../../shared/links/invite.ts";
import { chromiumNeed } from "../support/browser.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { type Extension, heading, press } from "../support/extension/chromium.ts";
import { expectAccessible, rewebsOf, useScene } from "../support/extension/scene.ts";
import { exportFile, importAll } from "../support/imports.ts";
import { describeWith } from "../support/needs.ts";
import { startReweb } from "../support/reweb.ts";

describeWith(chromiumNeed, "the extension's popup", () => {
  const scene = useScene({ REWEB_JOINING: "invite", REWEB_NAME: "Kite club" });
  let extension: Extension;
  let me: Member;
  beforeAll(async () => {
    [extension, me] = await Promise.all([scene.install(), scene.reweb.addSite()]);
    // A code gives a key that can only share, so these tests show that the extension needs no more.
    await extension.connect((await me.post("/api/pairings", {})).body.code);
    await extension.setup.getByText("This browser has a key of its own").waitFor();
  });
  afterAll(() => extension?.close());

  const clickOn = async (url: string) => extension.click(await extension.visit(url));

  async function comeBackOnline(): Promise<void> {
    await extension.closePopup();
    scene.line.offline = false;
    await extension.setup.bringToFront();
    await press(extension.setup, "Send now");
  }

  function becomes(url: string, fields: object): Promise<void> {
    return eventually(async () => expect(await rewebsOf(me, url)).toMatchObject([fields]));
  }

  async function sharedBy(site: string, url: string, fields: object): Promise<void> {
    await (await scene.reweb.addSite(site)).reweb(url, fields);
    await eventually(async () => expect((await me.get(withQuery("/api/url/info", { url }))).text).toContain(site));
  }

  test("one click rewebs under the browser's title; then come the count, a note, tags and undo", async () => {
    const url = scene.article("/tides", "Loading", '<script>document.title = "How tides work"</script>');
    await sharedBy("ada.example", url, { title: "Tides" });
    const popup = await clickOn(`${url}?utm_source=mail`);
    await heading(popup, "Rewebbed");
    await popup.getByText("2 rewebs · You and ada.example").waitFor();
    await eventually(async () => expect((await me.get(me.feedPath)).text).toContain("<title>How tides work</title>"));
    await expectAccessible(popup);

    await popup.getByLabel("Note").fill("Worth *the* read");
    await popup.getByLabel("Tags").fill("coast, Moon, coast");
    await popup.keyboard.press("Enter");
    await popup.getByText("Saved", { exact: true }).waitFor();
    expect(await rewebsOf(me, url)).toMatchObject([{ url, note: "Worth *the* read", tags: ["coast", "Moon"] }]);

    await press(popup, "Undo");
    await heading(popup, "Undone");
    expect(await rewebsOf(me, url)).toEqual([]);
  });

  // Chromium silently drops a suggested shortcut that it uses itself.
  test("the browser grants the shortcut", async () => {
    const commands = await extension.setup.evaluate(() => chrome.commands.getAll());
    expect(commands).toMatchObject([{ name: "_execute_action", shortcut: expect.stringMatching(/S$/) }]);
  });

  test("selected text becomes a quote", async () => {
    const url = scene.article(
      "/quoted",
      "Quoted",
      "<article><p>Twice a day * 2<p>The sea leaves.</article><p>Not this",
    );
    const tab = await extension.visit(url);
    await tab.locator("article").selectText();
    const popup = await extension.click(tab);
    await heading(popup, "Rewebbed");
    const note = "> Twice a day \\* 2\n>\n> The sea leaves.";
    expect(await rewebsOf(me, url)).toMatchObject([{ note }]);
    expect(await popup.getByLabel("Note").inputValue()).toBe(note);
  });

  test("an older reweb is left as it was, has no undo, and its hostile text is only text", async () => {
    const hostile = '<img src=x onerror="alert(1)"></textarea><script>alert(1)</script>';
    const url = scene.article("/older", "New title");
    const older = await me.reweb(url, { title: hostile, note: hostile, tags: ["<b>a, b</b>"] });
    await sharedBy("eve.example/a'onclick=alert(1)", url, { title: hostile });
    const popup = await clickOn(url);
    await heading(popup, "Already rewebbed");
    await popup.getByRole("link", { name: "eve.example/a'onclick=alert(1)" }).waitFor();
    expect(await popup.getByRole("button", { name: "Undo" }).count()).toBe(0);
    expect(await popup.locator(".title").textContent()).toBe(hostile);
    expect(await popup.getByLabel("Note").inputValue()).toBe(hostile);
    expect(await popup.locator("body :is(script, b, img[onerror], [onclick])").count()).toBe(0);
    expect(await rewebsOf(me, url)).toEqual([older]);

    await popup.getByLabel("Note").fill("Calmer");
    await popup.getByLabel("Tags").fill("<b>a, b</b>, sea");
    await press(popup, "Save");
    await popup.getByText("Saved", { exact: true }).waitFor();
    expect(await rewebsOf(me, url)).toEqual([{ ...older, note: "Calmer", tags: ["<b>a, b</b>", "sea"] }]);
  });

  test("a half-typed note survives the popup closing, and a refusal", async () => {
    const url = scene.article("/draft", "Draft");
    const tab = await extension.visit(url);
    const first = await extension.click(tab);
    await heading(first, "Rewebbed");
    await first.getByLabel("Note").fill("I was about to s");
    await first.getByLabel("Tags").fill("x".repeat(65));
    await press(first, "Save");
    await first.getByRole("alert").getByText("Shorten it to 64").waitFor();
    const second = await extension.click(tab);
    await heading(second, "Already rewebbed");
    expect(await second.getByLabel("Note").inputValue()).toBe("I was about to s");
    expect(await rewebsOf(me, url)).toMatchObject([{ note: null }]);
  });

  test("the context menu rewebs a link under the link's own title", async () => {
    const linkUrl = scene.article("/linked", "The linked page");
    const clicked = await clickOn(scene.article("/links", "A page of links"));
    // The click lets the extension see this tab's title, as the real menu would.
    await heading(clicked, "Rewebbed");
    await extension.closePopup();
    await heading(await extension.pickFromMenu({ menuItemId: "link", linkUrl, selectionText: "Here" }), "Rewebbed");
    await eventually(async () =>
      expect(await rewebsOf(me, linkUrl)).toMatchObject([{ title: "The linked page", note: null }]),
    );
  });

  test("it asks before it sends anything about a page that looks private", async () => {
    const url = `${scene.article("/inbox", "Inbox")}?token=s3cret`;
    const tab = await extension.visit(url);
    const popup = await extension.click(tab);
    await heading(popup, "This page looks private");
    await expectAccessible(popup);
    expect(await rewebsOf(me, url)).toEqual([]);
    expect(JSON.stringify(scene.line.seen)).not.toContain("s3cret");
    await press(popup, "Reweb it anyway");
    await heading(popup, "Rewebbed");
    expect(await rewebsOf(me, url)).toHaveLength(1);
  });

  test("on a browser's page it says why it cannot", async () => {
    const popup = await clickOn("chrome://version/");
    await heading(popup, "This page cannot be rewebbed");
    expect(await popup.getByRole("main").textContent()).toContain("belongs to your browser");
  });

  test("an old popup saves only what was changed in it, and shows both notes before it replaces one", async () => {
    const url = scene.article("/stale", "Stale");
    const { id } = await me.reweb(url, { title: "Stale", note: "Old" });
    const popup = await clickOn(url);
    await heading(popup, "Already rewebbed");
    await me.send("PATCH", `/api/rewebs/${id}`, { note: "Newer" });
    await popup.getByLabel("Tags").fill("sea");
    await press(popup, "Save");
    await popup.getByText("Saved", { exact: true }).waitFor();
    expect(await rewebsOf(me, url)).toMatchObject([{ note: "Newer", tags: ["sea"] }]);
    expect(await popup.getByLabel("Note").inputValue()).toBe("Newer");

    await me.send("PATCH", `/api/rewebs/${id}`, { note: "From the phone" });
    await popup.getByLabel("Note").fill("Mine");
    await press(popup, "Save");
    await popup.getByText("From the phone").waitFor();
    await popup.getByText("Not saved yet").waitFor();
    await expectAccessible(popup);
    expect(await rewebsOf(me, url)).toMatchObject([{ note: "From the phone" }]);
    await press(popup, "Save");
    await becomes(url, { note: "Mine" });

    await me.send("DELETE", `/api/rewebs/${id}`);
    await popup.getByLabel("Note").fill("Too late");
    await press(popup, "Save");
    await popup.getByRole("alert").getByText("This reweb was deleted.").waitFor();
  });

  test("offline, a quote is added to an older reweb, and a correction replaces its note", async () => {
    const url = scene.article("/tunnel", "Tunnel");
    await me.reweb(url, { title: "Tunnel", note: "Teh sea" });
    const tab = await extension.visit(url);
    await tab.locator("p").selectText();
    scene.line.offline = true;
    await heading(await extension.click(tab), "Waiting to be sent");
    await comeBackOnline();
    await becomes(url, { note: "Teh sea\n\n> Text" });
    await extension.setup.getByRole("button", { name: "Send now" }).waitFor({ state: "detached" });

    scene.line.offline = true;
    const popup = await clickOn(url);
    await heading(popup, "Waiting to be sent");
    expect(await popup.getByLabel("Note").inputValue()).toBe("Teh sea\n\n> Text");
    await popup.getByLabel("Note").fill("The sea");
    await popup.getByLabel("Tags").fill(Array.from({ length: 31 }, (_, n) => `t${n}`).join());
    await press(popup, "Save");
    await popup.getByRole("alert").getByText("Keep 30 or fewer").waitFor();
    await popup.getByText("Not saved yet").waitFor();
    await popup.getByLabel("Tags").fill("sea");
    await press(popup, "Save");
    await popup.getByText("not sent yet").waitFor();
    await comeBackOnline();
    await becomes(url, { note: "The sea", tags: ["sea"] });
  });

  test("a note typed offline over one that was never shown waits for a choice", async () => {
    const url = scene.article("/unseen", "Unseen");
    await me.reweb(url, { title: "Unseen", note: "Teh moon" });
    scene.line.offline = true;
    const popup = await clickOn(url);
    await popup.getByLabel("Note").fill("The moon");
    await press(popup, "Save");
    await popup.getByText("not sent yet").waitFor();
    await comeBackOnline();
    await extension.setup.getByText("Teh moon").waitFor();
    await expectAccessible(extension.setup);
    expect(await rewebsOf(me, url)).toMatchObject([{ note: "Teh moon" }]);
    await press(extension.setup, "Use mine");
    await becomes(url, { note: "The moon" });
  });

  test("a note that is saved after the connection is lost is queued, and sent", async () => {
    const url = scene.article("/dropped", "Dropped");
    const popup = await clickOn(url);
    await heading(popup, "Rewebbed");
    await popup.getByLabel("Note").fill("Typed on the platform");
    scene.line.offline = true;
    await press(popup, "Save");
    await popup.getByText("not sent yet").waitFor();
    await heading(popup, "Waiting to be sent");
    await comeBackOnline();
    await becomes(url, { note: "Typed on the platform" });
  });

  test("a remembered note whose reweb was deleted is published only by choice, and as it is shown", async () => {
    const url = scene.article("/regretted", "Regretted");
    const { id } = await me.reweb(url, { title: "Regretted", note: "Rash words" });
    const tab = await extension.visit(url);
    await heading(await extension.click(tab), "Already rewebbed");
    await me.send("DELETE", `/api/rewebs/${id}`);
    scene.line.offline = true;
    const offline = await extension.click(tab);
    await heading(offline, "Waiting to be sent");
    await offline.getByLabel("Tags").fill("sea");
    await press(offline, "Save");
    await offline.getByText("not sent yet").waitFor();
    await comeBackOnline();
    await extension.setup.getByText("Rash words").waitFor();
    await extension.setup.getByRole("button", { name: "Reweb it without the note" }).waitFor();
    await expectAccessible(extension.setup);
    expect(await rewebsOf(me, url)).toEqual([]);

    const popup = await extension.click(tab);
    await heading(popup, "No longer in your feed");
    expect(await popup.getByLabel("Note").inputValue()).toBe("Rash words");
    await popup.getByLabel("Note").fill("Calm words");
    await press(popup, "Reweb it again");
    await heading(popup, "Rewebbed");
    expect(await rewebsOf(me, url)).toMatchObject([{ note: "Calm words", tags: ["sea"] }]);
  });

  test("the set-up page lists what waits first, and removing a change there leaves its reweb", async () => {
    const { setup } = extension;
    const url = scene.article("/unchanged", "Unchanged");
    const popup = await clickOn(url);
    await heading(popup, "Rewebbed");
    scene.line.offline = true;
    await popup.getByLabel("Note").fill("Second thoughts");
    await press(popup, "Save");
    await popup.getByText("not sent yet").waitFor();
    await extension.closePopup();
    await setup.bringToFront();
    await setup.getByText("Second thoughts").waitFor();
    expect((await setup.getByRole("heading").allTextContents())[1]).toBe("1 waiting to be sent");

    await press(setup, "Remove Unchanged");
    await setup.getByText("Change cancelled").waitFor();
    expect(await rewebsOf(me, url)).toMatchObject([{ note: null }]);
  });

  test("an imported page is said to be renewed", async () => {
    const url = scene.article("/imported", "Imported");
    await importAll(me, exportFile([{ url, title: "Imported", at: "2020-01-01T00:00:00.000Z" }]));
    const popup = await clickOn(url);
    await heading(popup, "Rewebbed");
    await popup.getByText("You had imported this page").waitFor();
    expect(await rewebsOf(me, url)).toMatchObject([{ import_id: null }]);
  });

  test("Cancel says Cancelled only if the reweb cannot have arrived", async () => {
    const url = scene.article("/cancelled", "Cancelled");
    const tab = await extension.visit(url);
    scene.line.offline = true;
    const unsent = await extension.click(tab);
    await press(unsent, "Cancel");
    await heading(unsent, "Cancelled");

    Object.assign(scene.line, { offline: false, losing: true });
    const unanswered = await extension.click(tab);
    await heading(unanswered, "Waiting to be sent");
    scene.line.offline = true;
    await press(unanswered, "Cancel");
    await heading(unanswered, "It may have arrived");
    expect(await rewebsOf(me, url)).toHaveLength(1);
  });

  test("a blocked page is said to be so, and is not tried again", async () => {
    const url = scene.article("/blocked", "Blocked");
    await block(scene.reweb.sql, url, null);
    await heading(await clickOn(url), "This page is blocked");
    await eventually(async () => expect(await extension.badge()).toBe(""));

    scene.line.offline = true;
    const next = scene.article("/allowed", "Allowed");
    await heading(await clickOn(next), "Waiting to be sent");
    await comeBackOnline();
    await becomes(next, { title: "Allowed" });
    expect(scene.line.seen.filter(({ status }) => status === 403)).toHaveLength(1);
  });

  test("it follows its site to a new address", async () => {
    await moveWithoutProof(scene.reweb.sql, { from: me.siteUrl, to: "moved.example" }, scene.reweb.url);
    await eventually(async () => expect((await rewebsOf(me))[0]?.site_url).toBe("https://moved.example"));
    const popup = await clickOn(scene.article("/after", "After the move"));
    await popup.getByRole("contentinfo").getByRole("link", { name: "moved.example" }).waitFor();
    await extension.setup.getByRole("link", { name: `${scene.reweb.url}/feed/moved.example` }).waitFor();
  });

  test("set-up takes an invite, names a member that differs by www. before the proof, and takes a pairing link", async () => {
    const { setup } = extension;
    const twin = await scene.reweb.addSite("www.twin.example");
    await extension.closePopup();
    await setup.bringToFront();
    await press(setup, "Sign out");
    await setup.getByLabel("Your website").fill("twin.example");
    await setup.getByRole("status").getByText("Joining Kite club takes an invite.").waitFor();
    expect(await setup.getByRole("link", { name: "Privacy" }).getAttribute("href")).toBe(`${scene.line.url}/about`);
    await press(setup, "Join");
    await setup.getByRole("alert").getByText("takes an invite").waitFor();
    await expectAccessible(setup);
    const { code } = await createInvite(scene.reweb.sql, { uses: 2, days: 1 });
    await setup.getByLabel("Invite").fill(inviteLink(scene.line.url, code));
    await press(setup, "Join");
    await setup.getByText("www.twin.example is already a member").waitFor();

    await press(setup, "Start again");
    await setup.getByLabel("Your website").fill(scene.website.url);
    await setup.getByLabel("Invite").fill(code);
    await press(setup, "Join");
    scene.website.serve("/", `<!doctype html><title>Home</title>${await setup.getByText("<meta").textContent()}`);
    scene.line.losing = true;
    await press(setup, "Check my site");
    await setup.getByRole("alert").getByText(`Could not reach ${scene.line.url}.`).waitFor();
    scene.line.losing = false;
    await press(setup, "Check my site");
    await heading(setup, `You reweb as 127.0.0.1:${scene.website.port}`);

    await press(setup, "Sign out");
    await setup.getByLabel("Your website").fill(`${scene.website.url}/late`);
    await setup.getByLabel("Invite").fill(code);
    await press(setup, "Join");
    scene.website.serve("/late", `<!doctype html><title>Late</title>${await setup.getByText("<meta").textContent()}`);
    const meanwhile = await scene.reweb.addSite(`${scene.website.url}/late`);
    await press(setup, "Check my site");
    await setup.getByText("has become a member since you began").waitFor();
    expect((await meanwhile.get("/api/me")).status).toBe(200);
    await press(setup, "Check my site");
    await heading(setup, `You reweb as 127.0.0.1:${scene.website.port}/late`);

    await press(setup, "Sign out");
    await setup.getByLabel("Server").fill("");
    await extension.connect((await twin.post("/api/pairings", {})).body.url);
    await heading(setup, "You reweb as www.twin.example");
  });

  test("set-up says that a reweb is closed, and lets its members prove their site again", async () => {
    const { setup } = extension;
    const closed = await startReweb({ REWEB_JOINING: "closed" });
    onTestFinished(closed.stop);
    await closed.addSite("member.example");
    await press(setup, "Sign out");
    await setup.getByLabel("Server").fill(closed.url);
    await setup.getByLabel("Your website").fill("stranger.example");
    await setup.getByRole("status").getByText("is not taking new members").waitFor();
    await press(setup, "Join");
    await setup.getByRole("alert").getByText("no new members").waitFor();

    await setup.getByLabel("Your website").fill("member.example");
    await press(setup, "Join");
    await heading(setup, "Prove that member.example is yours");
  });
});
