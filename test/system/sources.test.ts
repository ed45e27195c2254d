import type { ServerResponse } from "node:http";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { moveWithoutProof } from "../../services/identity/joining/move.ts";
import { block } from "../../services/ingest/moderation/blocks.ts";
import { removeReweb } from "../../services/ingest/moderation/remove.ts";
import { ingestFromIdentity } from "../../services/ingest/projections/sites.ts";
import { sha256 } from "../../shared/contracts/digest.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { beginRebuild } from "../../shared/events/checkpoints.ts";
import { resetLog } from "../../shared/events/log.ts";
import { clientOf, type Member, memberOf } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { importAll } from "../support/imports.ts";
import { useReweb } from "../support/reweb.ts";
import { rssOf, type SampleItem } from "../support/source-feeds.ts";
import { signedIn, textOf } from "../support/visitor.ts";
import { answer, redirect, startWebsite, type Website } from "../support/website.ts";

const SECRET = "s3cr3tT0ken";
const reweb = useReweb({ REWEB_RATE_LIMITS: "on", REWEB_SHARED_HOSTS: "club.example" });
let blog: Website;
let feeds = 0;

beforeAll(async () => {
  blog = await startWebsite();
});
afterAll(() => blog.close());

const item = (name: string | number, more: Partial<SampleItem> = {}) => ({
  link: `https://pages.example/${name}`,
  ...more,
});

/** A feed that honours If-None-Match. */
function serveFeed(path: string, items: SampleItem[]): void {
  const xml = rssOf(items);
  const etag = `"${sha256(xml)}"`;
  blog.serve(path, (request, response) =>
    request.headers["if-none-match"] === etag
      ? response.writeHead(304).end()
      : response.writeHead(200, { etag }).end(xml),
  );
}

async function connect(items: SampleItem[] = [], options: object = {}) {
  const member = await reweb.addSite();
  const path = `/feed-${++feeds}`;
  serveFeed(path, items);
  const created = await member.post("/api/sources", { url: `${blog.url}${path}?auth=${SECRET}`, ...options });
  expect(created.status, created.text).toBe(201);
  const { id } = created.body;
  return {
    member,
    path,
    id,
    source: created.body,
    change: (rules: object) => member.send("PATCH", `/api/sources/${id}`, rules),
    async check(now?: SampleItem[]) {
      if (now) serveFeed(path, now);
      const checked = await member.post(`/api/sources/${id}/check`);
      expect(checked.status, checked.text).toBe(200);
      return checked.body;
    },
  };
}

async function rewebsOf(member: Member): Promise<Reweb[]> {
  return (await member.get("/api/rewebs")).body.items;
}

async function minutesUntilCheck(id: string): Promise<number> {
  const [job] = await reweb.sql`
    select extract(epoch from due_at - now())::float / 60 as minutes from ingest.jobs where key = ${id}`;
  return job?.minutes;
}

async function runJob(id: string): Promise<void> {
  await reweb.sql`update ingest.jobs set due_at = now(), is_due = true where key = ${id}`;
  await eventually(async () => expect(await minutesUntilCheck(id)).toBeGreaterThan(20));
}

describe("a source", () => {
  it("publishes new entries by itself, conditionally, and links back to the post", async () => {
    const { member, source, path, id, check } = await connect([item("old")]);
    expect(source).toMatchObject({ link: "entry", tag: null, error: null, sample: [{ url: item("old").link }] });

    const post_url = "https://blog.example/new";
    serveFeed(path, [item("new", { guid: `${post_url}?utm_source=rss`, html: "<em>Good</em>" }), item("old")]);
    await runJob(id);
    const made = await rewebsOf(member);
    expect(made).toMatchObject([{ url: item("new").link, note: "*Good*", post_url, import_id: null }]);
    await eventually(async () => expect((await reweb.get(`/r/${made[0]?.id}`)).text).toContain(`href="${post_url}"`));

    expect(await check()).toMatchObject({ added: 0, error: null, sample: [{ post_url }, {}] });
    expect(blog.requests.at(-1)?.headers["if-none-match"]).toBeDefined();
  });

  it("uses an entry once, even in checks at the same time, and changes no existing reweb", async () => {
    const { member, check } = await connect();
    const mine = await member.reweb(item("mine").link, { title: "Mine" });
    const items = [item("b"), item("a"), item("mine")];
    const checks = await Promise.all([check(items), check(), check()]);
    expect(checks.map(({ added }) => added).sort()).toEqual([0, 0, 2]);

    const [b, a, kept] = await rewebsOf(member);
    expect([b?.url, a?.url, kept]).toEqual([item("b").link, item("a").link, mine]);
    await member.send("DELETE", `/api/rewebs/${b?.id}`);
    expect((await check([])).error).toBeNull();
    expect((await check(items.map((each, n) => ({ ...each, guid: `changed ${n}` })))).added).toBe(0);
  });

  it("adds no page that was deleted or undone, however the site came to have it", async () => {
    const { member, check } = await connect();
    const deleted = await member.reweb(item("deleted").link, { title: "Mine" });
    await member.send("DELETE", `/api/rewebs/${deleted.id}`);
    const undone = await importAll(member, `${item("undone").link} A page`);
    await member.send("DELETE", `/api/imports/${undone.id}`);

    await check([item("new"), item("deleted"), item("undone")]);
    expect(await rewebsOf(member)).toMatchObject([{ url: item("new").link }]);
  });

  it("does not add what another source added and the operator removed", async () => {
    const { member, source, check } = await connect();
    const second = await member.post("/api/sources", { url: `${source.url}&second` });
    await check([item("a")]);
    const [added] = await rewebsOf(member);
    await removeReweb(reweb.sql, added?.id ?? "", null);
    expect((await member.post(`/api/sources/${second.body.id}/check`)).body).toMatchObject({ added: 0, error: null });
  });

  it("does not add an entry that was left out of its import", async () => {
    const { member, path, id, check } = await connect();
    serveFeed(path, [item("unticked"), item("ticked")]);
    const preview = await member.post(`/api/sources/${id}/import`);
    await member.post(`/api/imports/${preview.body.id}/publish`, { exclude: [0] });
    expect((await check()).added).toBe(0);
    expect(await rewebsOf(member)).toMatchObject([{ url: item("ticked").link }]);
  });

  it("holds back more than 20 entries at once, and offers them as a preview", async () => {
    const { member, id, check } = await connect([], { tag: "share" });
    const many = Array.from({ length: 41 }, (_, n) => item(n, { tag: "share" }));
    expect((await check(many.slice(21))).added).toBe(20);

    const flood = await check([...many, item("untagged")]);
    expect(flood).toMatchObject({ added: 0, held_back: 21, error: expect.stringMatching(/^21 new entries.*Preview/) });
    expect((await check()).error).toBe(flood.error);

    const preview = await member.post(`/api/sources/${id}/import`);
    expect([preview.status, preview.body]).toMatchObject([201, { new: 21, published: false, format: "rss" }]);
    expect(await check([item("next", { tag: "share" }), ...many])).toMatchObject({
      added: 1,
      held_back: 0,
      error: null,
    });
  });

  it("spends a write on each entry, and keeps the rest for later", async () => {
    const { member, id, check } = await connect();
    const [{ site_id } = {}] = await reweb.sql`select site_id from ingest.sources where id = ${id}`;
    await reweb.sql`update ingest.quotas set used = 117 where subject = ${site_id}`;
    expect(await check([item(3), item(2), item(1)])).toMatchObject({
      added: 2,
      error: expect.stringMatching(/waiting/),
    });
    expect((await member.post(`/api/sources/${id}/check`)).status).toBe(429);

    await reweb.sql`delete from ingest.quotas where subject = ${site_id}`;
    expect(await check()).toMatchObject({ added: 1, error: null });
  });

  it("says why its feed fails, backs off, and recovers where the feed has moved", async () => {
    const { member, path, id, check } = await connect([item("a")]);
    const failures = [
      ["<!doctype html><title>Parked</title>", /not answer with a feed/],
      [answer(500, {}), /status 500/],
      [answer(200, {}, rssOf([item("huge", { html: "x".repeat(3_000_000) })])), /larger than 2 MiB/],
      [redirect(path), /in a loop/],
    ] as const;
    for (const [served, why] of failures) {
      blog.serve(path, served);
      expect(await check()).toMatchObject({ added: 0, error: expect.stringMatching(why) });
    }
    expect(await minutesUntilCheck(id)).toBeGreaterThan(7 * 60);

    serveFeed("/moved", [item("b"), item("a")]);
    blog.serve(path, redirect("/moved", 302));
    expect(await check()).toMatchObject({ added: 1, error: null, url: expect.stringContaining(path) });
    blog.serve(path, redirect("/moved", 301));
    expect((await check()).url).toBe(`${blog.url}/moved`);
    expect(await minutesUntilCheck(id)).toBeLessThan(34);
    expect(await rewebsOf(member)).toHaveLength(1);
  });

  it("is found from a page, and is never one of reweb's own feeds", async () => {
    const member = await reweb.addSite();
    await member.reweb(item("a").link, { title: "A" });
    const own = reweb.url + member.feedPath;
    await eventually(async () => expect((await reweb.get(member.feedPath)).text).toContain("<item>"));
    for (const format of ["rss", "atom", "json"]) {
      const refused = await member.post("/api/sources", { url: `${own}?format=${format}` });
      expect([refused.status, refused.body.code]).toEqual([422, "source_is_reweb"]);
    }

    serveFeed("/links.xml", []);
    const named = [own, "links.xml"].map((href) => `<link rel="alternate" type="application/rss+xml" href="${href}">`);
    blog.serve("/", named.join(""));
    const { body } = await member.post("/api/sources", { url: blog.url });
    expect(body.url).toBe(`${blog.url}/links.xml`);

    blog.serve("/links.xml", redirect(own));
    const checked = await member.post(`/api/sources/${body.id}/check`);
    expect(checked.body).toMatchObject({ added: 0, url: body.url, error: expect.stringMatching(/made by reweb/) });
  });

  it("tells apart the tenants of the operator's shared hosts, as an import does", async () => {
    const { member, path, check } = await connect();
    const [post, page] = ["https://club.example/~alice/1", "https://club.example/~bob/1"];
    const feed = rssOf([{ link: post }, { link: page, guid: `${post}0` }], "https://club.example/~alice/");
    blog.serve(path, answer(200, {}, feed));
    expect(await check()).toMatchObject({ added: 1, sample: [{ url: page }] });

    const posts = rssOf([{ link: post, html: `${page}0` }], "https://club.example/~alice/");
    expect((await member.post("/api/imports?link=body", posts)).body.items).toMatchObject([{ url: `${page}0` }]);
  });

  it("skips a page that the operator has blocked", async () => {
    const { check } = await connect();
    await block(reweb.sql, "spam.example", null);
    expect((await check([{ link: "https://spam.example/offer" }, item("a")])).added).toBe(1);
  });

  it("is one of at most five, and only its owner's", async () => {
    const { member, source, id } = await connect();
    expect((await member.post("/api/sources", { url: source.url })).status).toBe(200);
    const more = await Promise.all(
      [1, 2, 3, 4, 5].map((n) => member.post("/api/sources", { url: `${source.url}&${n}` })),
    );
    expect(more.map(({ status }) => status).sort()).toEqual([201, 201, 201, 201, 409]);

    const { api_key } = (await member.post("/api/keys", { scope: "share" })).body;
    expect((await clientOf(reweb.url, api_key).get("/api/sources")).status).toBe(403);

    const stranger = await reweb.addSite();
    expect((await stranger.get("/api/sources")).body.items).toEqual([]);
    expect((await stranger.post(`/api/sources/${id}/check`)).status).toBe(404);
    expect((await stranger.send("PATCH", `/api/sources/${id}`, { tag: "sea" })).body.code).toBe("source_unknown");
    expect((await stranger.send("DELETE", `/api/sources/${id}`)).status).toBe(404);
    expect((await member.send("DELETE", `/api/sources/${id}`)).status).toBe(204);
    expect(await minutesUntilCheck(id)).toBeUndefined();
  });

  it("outlives a rebuild and a restore, but not a new verification", async () => {
    const { member } = await connect();
    await beginRebuild(reweb.sql, ingestFromIdentity);
    await eventually(async () => expect((await member.get("/api/sources")).body.items).toHaveLength(1));

    await resetLog(reweb.sql, "identity");
    const newcomer = await reweb.addSite();
    await eventually(async () => expect((await newcomer.get("/api/sources")).status).toBe(200));
    expect((await member.get("/api/sources")).body.items).toHaveLength(1);

    const extraKey = await joinWithoutProof(reweb.sql, member.siteUrl, { publicUrl: reweb.url });
    expect((await memberOf(reweb.url, extraKey).get("/api/sources")).body.items).toHaveLength(1);

    // A thief's source can be younger than the event, since their key works until the event arrives.
    await reweb.sql`update ingest.sources set created_at = now() + interval '1 minute' where site_id = (
      select site_id from ingest.sites where site_url = ${member.siteUrl})`;
    const owner = memberOf(
      reweb.url,
      await joinWithoutProof(reweb.sql, member.siteUrl, { publicUrl: reweb.url, revoke: true }),
    );
    expect((await owner.get("/api/sources")).body.items).toEqual([]);
  });

  it("goes on after its site moves", async () => {
    const { member, check } = await connect();
    const to = "https://moved.example";
    await moveWithoutProof(reweb.sql, { from: member.siteUrl, to }, reweb.url);
    await eventually(async () =>
      expect(await reweb.sql`select from ingest.sites where site_url = ${to}`).toHaveLength(1),
    );

    expect((await check([item("a")])).added).toBe(1);
    expect(await rewebsOf(member)).toMatchObject([{ site_url: to }]);
  });

  it("is not fetched while its site is banned, and goes with its site", async () => {
    const { member, id, path } = await connect();
    const setBanned = (banned: boolean) =>
      reweb.sql`update ingest.sites set banned = ${banned} where site_url = ${member.siteUrl}`;
    await setBanned(true);
    await runJob(id);
    expect(blog.requests.filter((request) => request.path.startsWith(`${path}?`))).toHaveLength(1);

    await setBanned(false);
    expect((await member.send("DELETE", "/api/me")).status).toBe(204);
    await eventually(async () => expect(await minutesUntilCheck(id)).toBeUndefined());
    expect(await reweb.sql`select from ingest.sources where id = ${id}`).toHaveLength(0);
  });

  it("is previewed, connected, checked and disconnected in Settings", async () => {
    const member = await reweb.addSite();
    const visitor = await signedIn(reweb.url, member.key);
    const url = `${blog.url}/settings-feed?auth=${SECRET}`;
    const empty = await visitor.open("/settings/sources");
    const refused = await visitor.press(empty, "Preview", { url });
    expect([textOf(refused, "[role=alert]"), refused.text]).toEqual([
      expect.stringMatching(/404/),
      expect.stringContaining(url),
    ]);

    serveFeed("/settings-feed", [item("a", { title: "<b>Tides</b>", html: "<em>Good</em>" })]);
    const preview = await visitor.press(refused, "Preview");
    expect([textOf(preview, "h3"), textOf(preview, ".note em")]).toEqual(["<b>Tides</b>", "Good"]);
    expect((await member.get("/api/sources")).body.items).toEqual([]);

    const connected = await visitor.press(preview, "Connect this feed");
    expect(textOf(connected, "main")).toContain("Working. Checked just now. No new entry so far.");
    serveFeed("/settings-feed", [item("b"), item("a")]);
    const checked = await visitor.press(connected, "Check now");
    expect(textOf(checked, "main")).toContain("It last added a reweb just now.");
    expect(textOf(await visitor.press(checked, "Disconnect this source"), "[role=status]")).toContain("disconnected");
    expect(await rewebsOf(member)).toHaveLength(1);
  });

  async function previewInSettings(member: Member, typed: Record<string, string>) {
    const visitor = await signedIn(reweb.url, member.key);
    return { visitor, page: await visitor.press(await visitor.open("/settings/sources"), "Preview", typed) };
  }

  const sourcesOf = async (member: Member) => (await member.get("/api/sources")).body.items;

  async function linksAfterCheck(member: Member): Promise<string[]> {
    for (const { id } of await sourcesOf(member)) await member.post(`/api/sources/${id}/check`);
    return (await rewebsOf(member)).map(({ url }) => url);
  }

  const tagged = (name: string, tag = "sea") => item(name, { tag });
  const post = (name: string) => item(name, { html: `See https://other.example/${name}` });

  it("publishes nothing that its feed has now, even beside another source of that feed", async () => {
    const { member, path, source } = await connect();
    serveFeed(path, [tagged("waiting")]);
    const second = await member.post("/api/sources", { url: source.url, tag: "sea" });
    expect((await member.post(`/api/sources/${second.body.id}/check`)).body.added).toBe(0);
  });

  it("publishes under a new tag only what comes after the change, and no deleted page", async () => {
    const { member, path, id, check, change } = await connect([], { tag: "sea" });
    const [leftOut, deleted] = [tagged("left-out", "moon"), tagged("gone", "moon")];
    await check([leftOut, ...Array.from({ length: 21 }, (_, n) => tagged(`flood-${n}`))]);
    await member.send("DELETE", `/api/rewebs/${(await member.reweb(deleted.link, { title: "Mine" })).id}`);
    const items = [tagged("since", "moon"), tagged("since-by-old-rules"), leftOut];
    serveFeed(path, items);

    const changed = await change({ tag: "#moon" });
    expect(changed.body).toMatchObject({ id, link: "entry", tag: "moon", held_back: 21, skipped: { untagged: 1 } });
    serveFeed(path, [tagged("after", "moon"), tagged("after-by-old-rules"), deleted, ...items]);
    expect(await linksAfterCheck(member)).toEqual([item("after").link]);
  });

  it("publishes under a new link only what comes after the change", async () => {
    const { member, path, check, change } = await connect();
    const ownPost = { ...post("left-out"), link: "https://blog.example/left-out" };
    await check([ownPost]);
    serveFeed(path, [post("since"), ownPost]);
    expect((await change({ link: "body" })).body.sample[0]).toMatchObject({ url: "https://other.example/since" });
    serveFeed(path, [post("after"), post("since"), ownPost]);
    expect(await linksAfterCheck(member)).toEqual(["https://other.example/after"]);
  });

  it("publishes nothing from a check that began under its old rules", async () => {
    const { member, path, check, change } = await connect();
    const items = [item("untagged"), tagged("since")];
    const asked = new Promise<ServerResponse>((resolve) => blog.serve(path, (_, response) => resolve(response)));
    const checking = check();
    const heldResponse = await asked;
    serveFeed(path, []);
    expect((await change({ tag: "sea" })).status).toBe(200);
    heldResponse.end(rssOf(items));
    expect((await checking).added).toBe(0);
    serveFeed(path, items);
    expect(await linksAfterCheck(member)).toEqual([item("since").link]);
  });

  it("keeps its rules if the new ones are the same, another source's or invalid, or its feed fails", async () => {
    const { member, path, source, change } = await connect([], { link: "body", tag: "sea" });
    await member.post("/api/sources", { url: source.url, link: "body", tag: "moon" });
    expect(await change({ tag: "moon" })).toMatchObject({ status: 409, body: { code: "source_duplicate" } });
    expect((await change({ link: "title" })).body.code).toBe("field_invalid");
    blog.serve(path, answer(500, {}));
    expect((await change({ tag: "sun" })).body.code).toBe("source_unreachable");
    for (const same of [{}, { link: "body", tag: "sea" }]) expect((await change(same)).body).toEqual(source);
  });

  it.each([null, ""])("loses its tag to %j, which spends a write", async (tag) => {
    const { id, change } = await connect([], { link: "body", tag: "sea" });
    await reweb.sql`
      update ingest.quotas set used = 119 where subject = (select site_id::text from ingest.sources where id = ${id})`;
    expect((await change({ tag })).body).toMatchObject({ link: "body", tag: null });
    expect((await change({ tag: "sea" })).status).toBe(429);
  });

  it("gets new rules in Settings as one of five, from a form that is sent twice", async () => {
    const { member, source } = await connect();
    for (const tag of ["a", "b", "c", "d"]) await member.post("/api/sources", { url: `${source.url}&other`, tag });
    const { visitor, page } = await previewInSettings(member, { url: source.url });
    expect(textOf(page, "main")).toContain("This feed is connected already");
    const replace = () => visitor.press(page, "Replace its rules", { tag: "#sea" });
    for (const answered of [...(await Promise.all([replace(), replace()])), await replace()]) {
      expect(textOf(answered, "[role=status]")).toContain("rules are saved");
    }
    expect((await sourcesOf(member)).at(-1)).toMatchObject({ id: source.id, tag: "sea" });
  });

  async function openRules(member: Member) {
    const visitor = await signedIn(reweb.url, member.key);
    return { visitor, page: await visitor.press(await visitor.open("/settings/sources"), "Change its rules") };
  }

  it("is the only one of a feed's two sources that its form changes, even after a refusal", async () => {
    const { member, source, path } = await connect([], { tag: "sea" });
    const second = await member.post("/api/sources", { url: source.url, tag: "moon" });
    const { visitor, page } = await openRules(member);
    const refused = await visitor.press(page, "Replace its rules", { tag: "sea" });
    expect(textOf(refused, "[role=alert]")).toContain("Another of your sources");

    blog.serve(path, answer(500, {}));
    const failed = await visitor.press(refused, "Replace its rules", { tag: "sun" });
    serveFeed(path, []);
    await visitor.press(await visitor.press(failed, "Preview"), "Replace its rules");
    expect(await sourcesOf(member)).toMatchObject([{ id: second.body.id, tag: "sun" }, { tag: "sea" }]);
  });

  it("takes from a stale form only what was changed in it, and shows a newer tag before replacing it", async () => {
    const { member, id, change } = await connect([], { tag: "sea" });
    const { visitor, page } = await openRules(member);
    await change({ tag: "moon" });
    await visitor.press(page, "Replace its rules", { link: "body" });
    expect(await sourcesOf(member)).toMatchObject([{ link: "body", tag: "moon" }]);

    const asked = await visitor.press(page, "Replace its rules", { tag: "sun" });
    expect(textOf(asked, "main")).toMatch(/Nothing changed.*if tagged moon/s);
    await visitor.press(asked, "Replace its rules");
    expect(await sourcesOf(member)).toMatchObject([{ link: "body", tag: "sun" }]);

    await member.send("DELETE", `/api/sources/${id}`);
    expect(textOf(await visitor.press(page, "Replace its rules"), "[role=alert]")).toContain("was disconnected");
    expect(await sourcesOf(member)).toEqual([]);
  });

  it("is not replaced by a form that did not show it, and can have a second tag beside it", async () => {
    const member = await reweb.addSite();
    const url = `${blog.url}/two-tags`;
    serveFeed("/two-tags", []);
    const { visitor, page } = await previewInSettings(member, { url, tag: "moon" });
    await member.post("/api/sources", { url, tag: "sea" });
    const asked = await visitor.press(page, "Connect this feed");
    expect(await sourcesOf(member)).toMatchObject([{ tag: "sea" }]);
    await visitor.press(asked, "Add as another source");
    expect(await sourcesOf(member)).toMatchObject([{ tag: "moon" }, { tag: "sea" }]);
  });

  it("gets advice in Settings that fits: to try http://, or another tag", async () => {
    const member = await reweb.addSite();
    serveFeed("/advice", [item("a"), { link: "https://blog.example/own-post" }]);
    const { visitor, page } = await previewInSettings(member, { url: `127.0.0.1:${blog.port}/advice` });
    expect.soft(textOf(page, "[role=alert]")).toContain("with http:// in front");
    expect.soft(textOf(page, "[role=alert]")).not.toMatch(/ERR_|could not.*could not/);
    const filtered = await visitor.press(page, "Preview", { url: `${blog.url}/advice`, tag: "sea" });
    expect(textOf(filtered, ".empty")).toContain("Check the tag");
  });

  it("has left its address in no log, event or job", async () => {
    const stored = await reweb.sql`
      select data from ingest.events union all select data from ingest.outbox union all select jobs::text from ingest.jobs`;
    expect(stored.length).toBeGreaterThan(20);
    expect(JSON.stringify([stored, reweb.logs])).not.toContain(SECRET);
  });
});

describe("post_url and via_url", () => {
  const given = {
    title: "A",
    via: "https://news.example/item?id=7&p=(2)&utm_source=x",
    post_url: "https://me:pw@blog.example/?p=1&q=2&fbclid=x",
  };
  const stored = {
    via: "https://news.example/item",
    via_url: "https://news.example/item?id=7&p=(2)",
    post_url: "https://blog.example/?p=1&q=2",
  };

  it("are cleaned like links, shown, and edited", async () => {
    const member = await reweb.addSite();
    const made = await member.reweb(item("a").link, given);
    expect(made).toMatchObject(stored);
    await eventually(async () => {
      expect((await reweb.get(`${member.feedPath}?format=json`)).body.items).toMatchObject([{ _reweb: stored }]);
    });
    const { document } = await (await signedIn(reweb.url, member.key)).open(
      member.feedPath.replace("/feed/", "/site/"),
    );
    const links = [...document.querySelectorAll("a")].map(({ href }) => href);
    expect(links).toEqual(expect.arrayContaining([stored.via_url, stored.post_url]));

    const edit = (body: object) => member.send("PATCH", `/api/rewebs/${made.id}`, body);
    expect((await edit({ note: "Good" })).body).toMatchObject(stored);
    expect((await edit({ post_url: "javascript:void(0)" })).body.code).toBe("post_url_invalid");
    expect((await edit({ post_url: null })).body.post_url).toBeNull();
    expect(await member.reweb(made.url, { via: "https://letter.example/?token=abc" })).toMatchObject({ via_url: null });
  });

  it.each([
    [{ via_url: null }, stored.via],
    [{ via_url: "" }, stored.via],
    [{ ...stored, via_url: null }, stored.via],
    [{ ...stored, via: null }, null],
    [{ ...stored, via: "" }, null],
  ])("are cleared by %j", async (changes, via) => {
    const member = await reweb.addSite();
    const { id } = await member.reweb(item("a").link, { title: "A", via_url: given.via });
    expect((await member.send("PATCH", `/api/rewebs/${id}`, changes)).body).toMatchObject({ via, via_url: null });
  });

  it.each(["json", "html", "markdown"])("survive an export as %s and its import", async (format) => {
    const [from, to] = await Promise.all([reweb.addSite(), reweb.addSite()]);
    await from.reweb(item("a").link, { ...given, tags: ["sea"] });
    const preview = await to.post("/api/imports", (await from.get(`/api/export?format=${format}`)).text);
    await to.post(`/api/imports/${preview.body.id}/publish`);
    expect(await rewebsOf(to)).toMatchObject([{ ...stored, tags: ["sea"] }]);
  });
});
