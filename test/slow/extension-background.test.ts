import { expect, onTestFinished, test } from "vitest";
import { pageId } from "../../shared/contracts/digest.ts";
import { KEY_VERSION } from "../../shared/links/versions.ts";
import { chromiumNeed } from "../support/browser.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { heading, press } from "../support/extension/chromium.ts";
import { expectAccessible, newcomer, rewebsOf, useScene } from "../support/extension/scene.ts";
import { describeWith } from "../support/needs.ts";

describeWith(chromiumNeed, "the extension's set-up, queue and badge", () => {
  const scene = useScene();

  test("a wrong key is refused on the spot, and a newcomer joins from the extension", async () => {
    const extension = await scene.install();
    onTestFinished(extension.close);
    const { setup } = extension;
    const tab = await extension.visit(scene.article("/first", "My first"));
    await heading(await extension.click(tab), "Welcome to reweb");
    await extension.connect("not-a-key");
    await setup.getByRole("alert").getByText("does not know this key").waitFor();
    expect(await setup.getByRole("alert").allTextContents()).not.toContainEqual(expect.stringMatching(/verify|prove/i));
    await expectAccessible(setup);

    scene.website.serve("/", "<!doctype html><title>Home</title>");
    await setup.getByLabel("Your website").fill(scene.website.url);
    await press(setup, "Join");
    await press(setup, "Check my site");
    await setup.getByRole("alert").getByText("The tag is not on your page yet").waitFor();
    await expectAccessible(setup);
    await setup.reload();
    const tag = await setup.getByText("<meta").textContent();
    scene.website.serve("/", `<!doctype html><title>Home</title>${tag}`);

    // The same address again keeps the tag that was just published.
    await press(setup, "Start again");
    await press(setup, "Join");
    expect(await setup.getByText("<meta").textContent()).toBe(tag);

    // A check is pressed again, from a reloaded page, while its first answer is on the way.
    const { line } = scene;
    line.holding = "POST";
    await setup.getByRole("button", { name: "Check my site" }).dblclick();
    await setup.getByRole("button", { name: "Checking…", disabled: true }).waitFor();
    await eventually(() => expect(line.held).toHaveLength(1));
    line.holding = false;
    line.seen.length = 0;
    await setup.reload();
    await press(setup, "Check my site");
    for (const pass of line.held) pass();
    const site = `127.0.0.1:${scene.website.port}`;
    await heading(setup, `You reweb as ${site}`);
    await expectAccessible(setup);

    await heading(await extension.click(tab), "Rewebbed");
    await eventually(async () => expect((await scene.reweb.get(`/feed/${site}`)).text).toContain("My first"));
    expect(line.seen.filter(({ path }) => path === "/api/verify")).toEqual([]);
  });

  test("offline rewebs wait, and are made once, though the browser ends between sending and recording", async () => {
    const { extension, me } = await newcomer(scene);
    const { line } = scene;
    line.offline = true;
    const popup = await extension.click(await extension.visit(scene.article("/train", "On the train")));
    await heading(popup, "Waiting to be sent");
    await popup.getByLabel("Note").fill("Written in a tunnel");
    await press(popup, "Save");
    await popup.getByText("Kept in this browser, not sent yet").waitFor();
    await heading(
      await extension.click(await extension.visit(scene.article("/bus", "On the bus"))),
      "Waiting to be sent",
    );
    await eventually(async () => expect(await extension.badge()).toBe("2…"));
    expect(await extension.setup.evaluate(() => chrome.alarms.getAll())).toHaveLength(1);

    await extension.restart(() => Object.assign(line, { offline: false, holding: "POST" }));
    await eventually(() => expect(line.held).not.toEqual([]), 60_000);
    const [sent] = await rewebsOf(me);
    await extension.restart(() => Object.assign(line, { holding: false }));
    await eventually(async () => expect(await rewebsOf(me)).toMatchObject([{ title: "On the bus" }, sent]), 60_000);
    expect(sent).toMatchObject({ title: "On the train", note: "Written in a tunnel" });
    await eventually(async () => expect(await extension.setup.evaluate(() => chrome.alarms.getAll())).toEqual([]));
    await eventually(async () => expect(await extension.badge()).toBe(""));
    expect(line.seen.filter(({ status }) => status === 201)).toHaveLength(2);
  });

  test("a revoked key leads back to set-up, with the queue intact", async () => {
    const { extension, me } = await newcomer(scene);
    const url = scene.article("/kept", "Kept &lt;b>safe&lt;/b>");
    const [first] = (await me.get("/api/keys")).body.items;
    const key: string = (await me.post("/api/keys", {})).body.api_key;
    expect((await me.send("DELETE", `/api/keys/${first.id}`)).status).toBe(204);
    await eventually(async () => expect((await me.post("/api/rewebs", { url: scene.website.url })).status).toBe(401));

    const popup = await extension.click(await extension.visit(url));
    await heading(popup, "Your key no longer works");
    await popup.getByRole("button", { name: "Set up again" }).waitFor();
    await extension.closePopup();
    await extension.setup.bringToFront();
    await heading(extension.setup, "Set up reweb again");
    await extension.setup.getByRole("link", { name: "Kept <b>safe</b>" }).waitFor();
    expect((await extension.setup.getByRole("heading").allTextContents())[1]).toBe("1 waiting to be sent");
    await expectAccessible(extension.setup);
    await extension.connect(key);
    await eventually(async () => {
      const { body } = await me.get(withQuery("/api/rewebs", { url }), { authorization: `Bearer ${key}` });
      expect(body.items).toMatchObject([{ title: "Kept <b>safe</b>" }]);
    });
  });

  test("the count is off at first, never names the page, and stays off though an answer comes late", async () => {
    const { extension, me } = await newcomer(scene, ["tabs"]);
    const { line } = scene;
    const url = scene.article("/counted", "Counted");
    const path = `/api/url/counts?prefix=${pageId(url).slice(0, 4)}`;
    const late = scene.article("/late", "Late");
    await me.reweb(late, { title: "Late" });
    await me.reweb(url, { title: "Counted" });
    await eventually(async () => expect((await me.get(path)).body.counts[pageId(url)]).toBe(1));
    const counts = extension.setup.getByLabel("Show each page’s count");
    await extension.visit(scene.article("/unseen", "Unseen"));
    await extension.setup.bringToFront();
    expect(await counts.isChecked()).toBe(false);
    expect(line.seen.filter((request) => !["/api/me", "/api/instance"].includes(request.path))).toEqual([]);

    line.seen.length = 0;
    await counts.check();
    const tab = await extension.visit(url);
    await eventually(async () => expect(await extension.badge()).toBe("1"));
    expect(new Set(line.seen.map((request) => request.path))).toEqual(new Set([`${path}&key_version=${KEY_VERSION}`]));
    expect(JSON.stringify(line.seen)).not.toMatch(/counted|news\.example|"(authorization|cookie|referer)"/);

    line.holding = true;
    await tab.goto(late);
    await eventually(() => expect(line.seen.map((request) => request.path).join()).toContain(pageId(late).slice(0, 4)));
    await counts.evaluate((box: HTMLInputElement) => box.click());
    await eventually(async () => {
      expect(await extension.setup.evaluate(() => chrome.storage.local.get())).toMatchObject({ showCounts: false });
    });
    line.holding = false;
    for (const pass of line.held) pass();
    await heading(await extension.click(tab), "Already rewebbed");
    await eventually(async () => expect(await extension.badge()).toBe(""));
  });
});
