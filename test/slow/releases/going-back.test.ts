import { expect, it, onTestFinished } from "vitest";
import { moveWithoutProof } from "../../../services/identity/joining/move.ts";
import { block, unblock } from "../../../services/ingest/moderation/blocks.ts";
import { type Client, clientOf, withQuery } from "../../support/client.ts";
import { runReweb } from "../../support/command.ts";
import { drained, edit, feedTitles } from "../../support/events.ts";
import { eventually } from "../../support/eventually.ts";
import { rewebsOf } from "../../support/imports.ts";
import { expectProblem } from "../../support/problems.ts";
import { redirect, startWebsite } from "../../support/website.ts";
import { goBackTo, startCurrent } from "../../upgrade/released-reweb.ts";
import { RELEASES } from "../../upgrade/releases.ts";

const BLOCKED = "https://harmful.example/offer";
const OWN_POST = "https://ann.example/on-tides";

async function countOf(client: Client, url: string): Promise<number> {
  return (await client.get(withQuery("/api/url/info", { url }))).body.count;
}

async function titlesAt(client: Client, path: string): Promise<string[]> {
  const { items } = (await client.get(`${path}?format=json`)).body;
  return items.map(({ title }: { title: string }) => title);
}

it.each(RELEASES.slice(-1))("goes back to release $version with today's data, and forward again", async (release) => {
  const website = await startWebsite();
  onTestFinished(website.close);
  const [page, alias] = [`${website.url}/tides`, `${website.url}/old-tides`];
  website.serve("/tides", '<title>Tides</title><meta name="description" content="High and low">');
  website.serve("/old-tides", redirect(page));

  const first = await startCurrent();
  onTestFinished(first.remove);
  const { reweb } = first;
  const [ann, ben, cat] = await Promise.all([
    reweb.addSite("ann.example"),
    reweb.addSite("before.example"),
    reweb.addSite("cat.example"),
  ]);
  const shareKey = clientOf(reweb.url, (await ann.post("/api/keys", { name: "App", scope: "share" })).body.api_key);
  const ofAlias = await ann.reweb(alias, { post_url: OWN_POST });
  const ofBlocked = await ann.reweb(BLOCKED, { title: "Offer" });
  await ben.reweb(page);
  expect((await ann.post("/api/follows", { site_url: ben.siteUrl })).status).toBe(201);
  await moveWithoutProof(reweb.sql, { from: "before.example", to: "after.example" }, reweb.url);
  await block(reweb.sql, BLOCKED, null);
  await eventually(async () => expect(await countOf(reweb, page)).toBe(2));
  await eventually(async () => expect(await feedTitles(ann)).toEqual(["Tides"]));
  await drained(reweb);

  const released = await goBackTo(release, first);
  onTestFinished(released.stop);
  expect(await feedTitles(ann)).toEqual(["Tides"]);
  expect(await titlesAt(released, "/feed/after.example")).toEqual(["Tides"]);
  expect((await released.get(ann.feedPath)).text).toContain(`>${ofAlias.guid}</guid>`);
  expectProblem(await shareKey.get("/api/rewebs"), 401, "key_invalid");

  // The release knows nothing of aliases, blocks and moves, and writes to all three.
  await edit(ann, ofAlias, { note: "Edited meanwhile" });
  await edit(ann, ofBlocked, { note: "Edited meanwhile" });
  await cat.reweb(alias, { title: "Tides" });
  await cat.reweb(BLOCKED, { title: "Offer" });
  await ben.reweb("https://pages.example/waves", { title: "Waves" });
  expect((await ben.send("PATCH", "/api/me", { title: "Ben" })).status).toBe(200);
  await released.drained();
  await eventually(async () => expect(await titlesAt(released, "/feed/after.example")).toEqual(["Waves", "Tides"]));
  for (const member of [ann, cat]) await eventually(async () => expect(await feedTitles(member)).toEqual(["Tides"]));
  expect(await countOf(released, BLOCKED)).toBe(0);

  const again = await released.upgrade();
  await drained(again);
  for (const url of [page, alias]) await eventually(async () => expect(await countOf(again, url)).toBe(3));
  expect((await rewebsOf(ann)).at(-1)).toMatchObject({
    ...{ id: ofAlias.id, guid: ofAlias.guid, note: "Edited meanwhile" },
    ...{ page_url: page, post_url: OWN_POST, summary: "High and low" },
  });

  expect((await shareKey.get("/api/rewebs")).status).toBe(200);
  expectProblem(await shareKey.get("/api/keys"), 403, "scope_insufficient");

  const oldFeed = await fetch(`${again.url}/feed/before.example`, { redirect: "manual" });
  expect([oldFeed.status, oldFeed.headers.get("location")]).toEqual([301, `${again.url}/feed/after.example`]);
  await eventually(async () => expect(await titlesAt(again, "/feed/home/ann.example")).toEqual(["Waves", "Tides"]));

  // The release's feed service drops the fields that it does not know from the items that it stores.
  const rebuilt = await runReweb(["admin", "rebuild", "feed"], { env: { DATABASE_URL: again.databaseUrl } });
  expect(rebuilt.code, rebuilt.stderr).toBe(0);
  await drained(again);
  await eventually(async () => {
    const { items } = (await again.get(`${ann.feedPath}?format=json`)).body;
    expect(items).toMatchObject([{ content_text: "Edited meanwhile", _reweb: { count: 3, post_url: OWN_POST } }]);
  });

  expectProblem(await ben.post("/api/rewebs", { url: BLOCKED }), 403, "blocked");
  expect(await countOf(again, BLOCKED)).toBe(0);
  await unblock(again.sql, BLOCKED, null);
  await eventually(async () => expect(await countOf(again, BLOCKED)).toBe(2));
});
