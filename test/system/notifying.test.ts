import { mf2 } from "microformats-parser";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { queueHubPings } from "../../services/ingest/notifying/hub-queue.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { bookmarkFile } from "../support/bookmarks.ts";
import type { Member } from "../support/client.ts";
import { drained, edit, remove } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { importAll, rewebsOf } from "../support/imports.ts";
import { expectProblem } from "../support/problems.ts";
import { startReweb, useReweb } from "../support/reweb.ts";
import { signedIn, textOf, visitorOf } from "../support/visitor.ts";
import { type Receiver, startBlog, startReceiver } from "../support/webmentions.ts";
import { answer, redirect } from "../support/website.ts";

const hub = await startReceiver();
hub.endpoint("/hub");
afterAll(hub.close);

// 127.0.0.200 is a loopback address that this reweb may not reach.
const reweb = useReweb({
  REWEB_WEBSUB_HUB: `${hub.url}/hub`,
  REWEB_RATE_LIMITS: "on",
  REWEB_FETCH_ALLOW: "127.0.0.0/25",
});

function jobsOf({ id }: Reweb, { sql } = reweb) {
  return sql`
    select extract(epoch from due_at - (data ->> 'changed_at')::timestamptz)::float8 as delay
    from ingest.jobs where kind = 'webmention' and key = ${id}`;
}

/** Waits for the reweb's job, and ends its wait. */
async function hurry(shared: Reweb, { sql } = reweb): Promise<void> {
  await eventually(async () => {
    const { count } = await sql`
      update ingest.jobs set due_at = now() where kind = 'webmention' and key = ${shared.id} and lease is null`;
    expect(count).toBe(1);
  });
}

async function runJob(shared: Reweb, instance = reweb): Promise<void> {
  await drained(instance);
  await hurry(shared, instance);
  await eventually(async () => expect(await jobsOf(shared, instance)).toHaveLength(0));
}

function reaches(member: Member, { id }: Reweb, state: string, detail = /./) {
  const status = { state, detail: expect.stringMatching(detail) };
  return eventually(async () => expect((await member.get(`/api/rewebs/${id}/webmention`)).body).toMatchObject(status));
}

const pathsOf = ({ received }: Receiver) => received.map(({ path }) => path);

describe("Webmentions", () => {
  test.concurrent("a page hears of a reweb, its edit and its deletion, and can verify each", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    const seen: unknown[] = [];
    async function verify({ source = "" }: Record<string, string>): Promise<number> {
      const response = await fetch(source);
      seen.push(response.ok ? mf2(await response.text(), { baseUrl: source }).items[0]?.properties : response.status);
      return 201;
    }
    blog.endpoint("/mentions", verify);
    blog.endpoint("/moved", verify);

    const target = `${blog.url}/post`;
    const shared = await member.reweb(target, { title: "Mine" });
    await eventually(async () => expect([...(await jobsOf(shared))]).toEqual([{ delay: 30 }]));
    await reaches(member, shared, "waiting");
    await runJob(shared);
    const fields = { source: `${reweb.url}/r/${shared.id}`, target };
    expect(blog.received).toEqual([{ path: "/mentions?token=a", fields }]);
    expect(blog.requests.filter(({ path }) => path === "/post")).toHaveLength(1);
    await reaches(member, shared, "sent");

    blog.serve("/post", answer(200, { link: '</moved>; rel="webmention"' }));
    await edit(member, shared, { note: "Worth it" });
    await runJob(shared);
    await remove(member, shared);
    await runJob(shared);
    expect(blog.received.slice(1)).toEqual(Array(2).fill({ path: "/moved", fields }));
    expect(seen).toMatchObject([
      { "repost-of": [target], url: [fields.source], author: [{ properties: { url: [member.siteUrl] } }] },
      { "bookmark-of": [target], content: [{ value: "Worth it" }] },
      410,
    ]);
  });

  test.concurrent("an alias's target is the page's own address, which the permalink links to", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    blog.serve("/old", redirect("/post"));
    const shared = await member.reweb(`${blog.url}/old`);
    await runJob(shared);
    expect(blog.received.map(({ fields }) => fields.target)).toEqual([`${blog.url}/post`]);
    const { items } = mf2((await reweb.get(`/r/${shared.id}`)).text, { baseUrl: reweb.url });
    expect(items[0]?.properties["repost-of"]).toEqual([`${blog.url}/post`]);
  });

  test.concurrent("an endpoint is relative to where a redirect led, and serves later sharers too", async (context) => {
    const blog = await startBlog(context);
    blog.serve("/latest", redirect("/2026/post", 302));
    blog.serve("/2026/post", '<title>A post</title><a rel="webmention" href="mentions">');
    blog.endpoint("/2026/mentions");
    for (const member of [await reweb.addSite(), await reweb.addSite()]) {
      await runJob(await member.reweb(`${blog.url}/latest`));
    }
    expect(pathsOf(blog)).toEqual(["/2026/mentions", "/2026/mentions"]);
    expect(blog.requests.filter(({ path }) => path === "/latest")).toHaveLength(1);
  });

  test.concurrent("a page without an endpoint costs no job, until it is looked at again", async (context) => {
    const [blog, first, second] = [await startBlog(context), await reweb.addSite(), await reweb.addSite()];
    blog.serve("/plain", "<title>Plain</title>");
    const early = await first.reweb(`${blog.url}/plain`);
    await reaches(first, early, "no_endpoint");
    expect(await jobsOf(early)).toHaveLength(0);

    blog.serve("/plain", '<link rel="webmention" href="/mentions">');
    await reweb.sql`
      update ingest.pages set endpoint_checked_at = now() - interval '2 days' where page_id = decode(${early.page_id}, 'hex')`;
    await runJob(await second.reweb(`${blog.url}/plain`));
    expect(pathsOf(blog)).toEqual(["/mentions"]);
  });

  test.concurrent("nothing is sent for an undo, an own page, a post_url, an import or an old reweb", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    const undone = await member.reweb(`${blog.url}/post?undone`);
    await eventually(async () => expect(await jobsOf(undone)).toHaveLength(1));
    await remove(member, undone);
    expect(await jobsOf(undone)).toHaveLength(0);

    const author = await reweb.addSite(blog.url);
    const own = await author.reweb(`${blog.url}/post`);
    await runJob(own);
    await reaches(author, own, "skipped", /your own site/);

    const posted = await member.reweb(`${blog.url}/post`, { post_url: `${member.siteUrl}/about-it` });
    await reaches(member, posted, "skipped", /own post/);
    expect(await jobsOf(posted)).toHaveLength(0);

    const importer = await reweb.addSite();
    await importAll(importer, bookmarkFile([`${blog.url}/post`]));
    const [imported] = (await rewebsOf(importer)) as [Reweb];
    await edit(importer, imported, { note: "Edited" });
    await reaches(importer, imported, "skipped", /imported/);
    expect(await jobsOf(imported)).toHaveLength(0);

    await reweb.sql`update ingest.rewebs set sends_mentions = null, post_url = null where id = ${posted.id}`;
    await edit(member, posted, { note: "Edited" });
    await reaches(member, posted, "skipped", /shared before/);
    expect([await jobsOf(posted), blog.received].flat()).toEqual([]);

    // Sharing an imported link makes it a reweb like any other.
    await runJob(await importer.reweb(`${blog.url}/post`));
    expect(blog.received).toHaveLength(1);
  });

  test.concurrent("the Profile form turns them off, and only the owner sees a reweb's state", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    const visitor = await signedIn(reweb.url, member.key);
    const stale = await visitor.open("/settings");
    await visitor.press(stale, "Save profile", { webmentions: "" });
    await visitor.press(stale, "Save profile", { title: "From a stale tab" });
    expect((await member.get("/api/me")).body).toMatchObject({ title: "From a stale tab", webmentions: false });

    const quiet = await member.reweb(`${blog.url}/post?quiet`);
    await visitor.press(await visitor.open("/settings"), "Save profile", { webmentions: "on" });
    const told = await member.reweb(`${blog.url}/post?told`);
    await Promise.all([runJob(quiet), runJob(told)]);
    expect(blog.received.map(({ fields }) => fields.target)).toEqual([told.url]);

    expect(textOf(await visitor.open(`/r/${quiet.id}`), ".mention")).toMatch(/turned off in your profile/);
    expect(textOf(await visitor.open(`/r/${told.id}`), ".mention")).toMatch(/site was told/);
    expect(textOf(await visitorOf(reweb.url).open(`/r/${told.id}`), ".mention")).toBe("");
    expectProblem(await (await reweb.addSite()).get(`/api/rewebs/${told.id}/webmention`), 404, "reweb_unknown");
    expect((await member.send("PATCH", "/api/me", { webmentions: "no" })).status).toBe(422);
  });

  test.concurrent("a passing failure is tried again, and a refusal is not", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    const statuses = [503, 202, 400];
    blog.endpoint("/mentions", () => statuses.shift() ?? 500);
    const shared = await member.reweb(`${blog.url}/post`);
    await hurry(shared);
    await reaches(member, shared, "retrying", /status 503/);
    await runJob(shared);
    await reaches(member, shared, "sent");

    await edit(member, shared, { note: "Edited" });
    await runJob(shared);
    await reaches(member, shared, "failed", /of your edit.*status 400/);
    expect(blog.received).toHaveLength(3);
  });

  test.concurrent("an endpoint at a refused address gets nothing, directly or by a redirect", async (context) => {
    const [blog, member, refused] = [
      await startBlog(context),
      await reweb.addSite(),
      await startReceiver("127.0.0.200"),
    ];
    context.onTestFinished(refused.close);
    blog.serve("/direct", `<link rel="webmention" href="${refused.url}/">`);
    blog.serve("/mentions", redirect(refused.url, 307));
    for (const path of ["/direct", "/post"]) {
      const shared = await member.reweb(blog.url + path);
      await runJob(shared);
      await reaches(member, shared, "failed", /127\.0\.0\.200/);
    }
    expect(refused.requests).toEqual([]);
  });

  test.concurrent("pages on many hosts that lead to one endpoint share one quota", async (context) => {
    const [victim, direct, indirect] = [await startBlog(context), await startBlog(context), await startBlog(context)];
    const [member, other] = [await reweb.addSite(), await reweb.addSite()];
    direct.serve("/post", `<link rel="webmention" href="${victim.url}/mentions">`);
    indirect.serve("/mentions", redirect(`${victim.url}/mentions`, 308));
    await runJob(await member.reweb(`${direct.url}/post?1`));
    const { count } = await reweb.sql`
      update ingest.quotas set used = 100 where subject like ${`% ${new URL(victim.url).hostname}`} and used = 1`;
    expect(count).toBe(1);

    for (const url of [`${direct.url}/post?2`, `${indirect.url}/post`]) {
      const shared = await member.reweb(url);
      await hurry(shared);
      await reaches(member, shared, "retrying", /many Webmentions/);
    }
    expect(victim.received).toHaveLength(1);
    await runJob(await other.reweb(`${victim.url}/post`));
    expect(victim.received).toHaveLength(2);
  });

  test.concurrent("a ban and its end send nothing, and leaving withdraws what was sent", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    const shared = await member.reweb(`${blog.url}/post`);
    await runJob(shared);
    await ban(reweb.sql, member.siteUrl, null);
    await drained(reweb);
    await unban(reweb.sql, member.siteUrl, reweb.url);
    await drained(reweb);
    expect(await jobsOf(shared)).toHaveLength(0);

    await member.send("DELETE", "/api/me");
    await runJob(shared);
    expect(blog.received).toHaveLength(2);
    expect(await reweb.sql`select from ingest.mentions where reweb_id = ${shared.id}`).toHaveLength(0);
  });

  test.concurrent("a page hears of a deletion even if the member leaves straight after it", async (context) => {
    const [blog, member] = [await startBlog(context), await reweb.addSite()];
    const deleted = await member.reweb(`${blog.url}/post`);
    await runJob(deleted);
    const kept = await member.reweb(`${blog.url}/post?kept`);

    await remove(member, deleted);
    await member.send("DELETE", "/api/me");
    await eventually(async () =>
      expect(await reweb.sql`select from ingest.rewebs where id = ${kept.id}`).toHaveLength(0),
    );
    expect(await jobsOf(kept)).toHaveLength(0);
    await runJob(deleted);
    expect(blog.received.map(({ fields }) => fields.target)).toEqual([deleted.url, deleted.url]);
  });

  test("REWEB_WEBMENTIONS=off sends none, and without a hub no feed names one", async (context) => {
    const quiet = await startReweb({ REWEB_WEBMENTIONS: "off" });
    onTestFinished(quiet.stop);
    const [blog, member] = [await startBlog(context), await quiet.addSite()];
    const shared = await member.reweb(`${blog.url}/post`);
    await runJob(shared, quiet);
    await reaches(member, shared, "skipped", /on this server/);
    expect(blog.received).toEqual([]);
    expect((await quiet.get(member.feedPath)).text).not.toContain('rel="hub"');
  });
});

describe("WebSub", () => {
  const HUB = `${hub.url}/hub`;
  const QUERIES = ["", "?format=atom", "?format=json"];

  const pingsOf = ({ feedPath }: Member) =>
    hub.received.map(({ fields }) => fields).filter((fields) => fields["hub.url"]?.includes(feedPath));

  async function hubIsTold(): Promise<void> {
    await drained(reweb);
    await eventually(async () => {
      const waiting = await reweb.sql`
        select from ingest.hub_cursor, ingest.log where position < numbered
        union all select from ingest.jobs where kind = 'hub-ping'`;
      expect(waiting).toHaveLength(0);
    });
  }

  test("a site's feed names the hub in each format, and feeds of which the hub never hears do not", async () => {
    const { feedPath } = await reweb.addSite();
    const feeds = await Promise.all(QUERIES.map((query) => reweb.get(feedPath + query)));
    expect(feeds[0]?.text).toContain(`<atom:link href="${HUB}" rel="hub"`);
    expect(feeds[1]?.text).toContain(`<link rel="hub" href="${HUB}"`);
    expect(feeds[2]?.body.hubs).toEqual([{ type: "WebSub", url: HUB }]);
    expect(feeds.map(({ headers }) => headers.get("link"))).toEqual(
      QUERIES.map((query) => `<${HUB}>; rel="hub", <${reweb.url}${feedPath}${query}>; rel="self"`),
    );

    for (const path of [`${feedPath}?tag=a`, `${feedPath}?limit=3`, "/feed/trending"]) {
      const { status, text, headers } = await reweb.get(path);
      expect([status, text.includes(HUB), headers.get("link")]).toEqual([200, false, null]);
    }
  });

  test("the hub hears of a change only once the feed shows it, and not of a count", async () => {
    const [member, other] = [await reweb.addSite(), await reweb.addSite()];
    const notesSeen: string[][] = [];
    hub.endpoint("/hub", async ({ "hub.url": topic = "" }) => {
      if (topic.endsWith(`${member.feedPath}?format=json`)) {
        const { items } = await (await fetch(topic)).json();
        notesSeen.push(items.map(({ content_text }: { content_text: string }) => content_text));
      }
      return 204;
    });

    // While this lock is held, feed can apply nothing.
    const shared = await reweb.sql.begin(async (tx) => {
      await tx`select from feed.checkpoints where source = 'ingest' for update`;
      const made = await member.reweb("https://pages.example/hub", { title: "T", note: "First" });
      await eventually(async () =>
        expect(await tx`select from ingest.events where entity = ${made.id}`).toHaveLength(1),
      );
      expect(await queueHubPings(reweb.sql, 0)).toBe(0);
      return made;
    });
    await hubIsTold();
    expect(pingsOf(member)).toEqual(
      QUERIES.map((query) => ({ "hub.mode": "publish", "hub.url": reweb.url + member.feedPath + query })),
    );

    await other.reweb(shared.url, { title: "T" });
    await hubIsTold();
    await edit(member, shared, { note: "Second" });
    await hubIsTold();
    await remove(member, shared);
    await hubIsTold();
    expect(notesSeen).toEqual([["First"], ["Second"], []]);
  });

  test("an import of several batches makes few pings, and a failed one is repeated", async () => {
    const member = await reweb.addSite();
    const statuses = [503];
    hub.endpoint("/hub", () => statuses.shift() ?? 204);
    const links = Array.from({ length: 900 }, (_, index) => `https://pages.example/${index}`);
    await importAll(member, bookmarkFile(links));
    await hubIsTold();
    const topics = pingsOf(member).map((fields) => fields["hub.url"]);
    expect(topics.slice(-3)).toEqual(QUERIES.map((query) => reweb.url + member.feedPath + query));
    expect(topics.length).toBeLessThanOrEqual(7);
  });
});
