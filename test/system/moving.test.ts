import type { RequestListener } from "node:http";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { nameDigestOf, siteTopic } from "../../services/feed/cache/topics.ts";
import { feedFromIdentity } from "../../services/feed/projections/sites.ts";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { moveWithoutProof } from "../../services/identity/joining/move.ts";
import { mendFormerNames } from "../../services/identity/joining/name-release.ts";
import { moveCredits } from "../../services/ingest/bulk/moved-credits.ts";
import { transaction } from "../../shared/database/connect.ts";
import { beginRebuild } from "../../shared/events/checkpoints.ts";
import { compactLog, emit } from "../../shared/events/log.ts";
import { siteName } from "../../shared/links/site.ts";
import { type Client, clientOf, type Member, memberOf, withQuery } from "../support/client.ts";
import { startDns } from "../support/dns.ts";
import { eventually } from "../support/eventually.ts";
import { joinByTag } from "../support/joining.ts";
import { expectProblem } from "../support/problems.ts";
import { useReweb } from "../support/reweb.ts";
import { signedIn, textOf, visitorOf } from "../support/visitor.ts";
import { answer, redirect, startWebsite, type Website } from "../support/website.ts";

const dns = await startDns();
afterAll(dns.close);
const reweb = useReweb({ REWEB_DNS_SERVERS: dns.address });

let names = 0;
const newName = () => `mover${++names}.example`;

/** A website on a domain of its own, which answers with and without `www.`. */
async function newWebsite(): Promise<Website> {
  const website = await startWebsite();
  onTestFinished(website.close);
  const host = `site${++names}.test`;
  for (const name of [host, `www.${host}`]) dns.set(name, { a: ["127.0.0.1"] });
  return { ...website, url: `http://${host}:${website.port}` };
}

const register = async (site_url: string) => (await reweb.post("/api/register", { site_url })).body;
const verify = (claim: string) => reweb.post("/api/verify", { claim });
const move = (member: Client, claim: string) => member.post("/api/verify", { claim, move: true });
const me = async (member: Client) => (await member.get("/api/me")).body;
const described = (token: string) => `<head><meta name="description" content="My links. ${token}"></head>`;
const adminMove = (from: string, to: string) => moveWithoutProof(reweb.sql, { from, to }, reweb.url);

/** A member, and a new website that shows the token of a claim. The old website does not yet. */
async function readyToMove() {
  const [old, fresh] = [await newWebsite(), await newWebsite()];
  const member = await joinByTag(reweb.url, old);
  const { tag, claim } = await register(fresh.url);
  fresh.serve("/", tag);
  return { old, fresh, member, tag, claim };
}

async function guidsOf(path: string): Promise<string[]> {
  const { status, body, text } = await reweb.get(`${path}${path.includes("?") ? "&" : "?"}format=json`);
  expect(status, text).toBe(200);
  return body.items.map(({ id }: { id: string }) => id);
}

function expectRedirect(from: string, to: string): Promise<void> {
  return eventually(async () => {
    const { status, headers } = await reweb.get(from);
    expect([status, headers.get("location")?.replace(reweb.url, "")]).toEqual([301, to]);
  });
}

function expectStatus(path: string, status: number): Promise<void> {
  return eventually(async () => expect((await reweb.get(path)).status).toBe(status));
}

describe("a move by proof", () => {
  test("keeps the site, its key and its items, and can be repeated", async () => {
    const { old, fresh, member, tag, claim } = await readyToMove();
    const { url } = await member.reweb("https://kept.example/");
    await member.send("PATCH", "/api/me", { title: "Kept" });
    const profile = await me(member);
    await eventually(async () => expect(await guidsOf(member.feedPath)).toHaveLength(1));
    const guids = await guidsOf(member.feedPath);

    old.serve("/", tag);
    const answers = [...(await Promise.all([move(member, claim), move(member, claim)])), await move(member, claim)];
    const feedPath = `/feed/${siteName(fresh.url)}`;
    const addresses = { site_url: fresh.url, feed_url: reweb.url + feedPath };
    for (const { body } of answers) expect(body).toEqual({ ...addresses, api_key: member.key, revoked_keys: 0 });

    expect(await me(member)).toEqual({ ...profile, ...addresses });
    expect(await guidsOf(feedPath)).toEqual(guids);
    for (const query of ["", "?format=json", "?format=atom&tag=a%20b&utm=1"]) {
      await expectRedirect(member.feedPath + query, feedPath + query);
    }
    await eventually(async () => {
      const { body } = await reweb.get(withQuery("/api/url/info", { url }));
      expect(body.count).toBe(1);
      expect(JSON.stringify(body)).not.toContain(old.url);
      const votes = await reweb.sql`select domain from stats.items where site_url = ${fresh.url}`;
      expect([...votes]).toEqual([{ domain: new URL(fresh.url).hostname }]);
    });
    expectProblem(await verify(claim), 422, "claim_invalid");

    // A site.verified would make ingest delete the site's sources.
    await eventually(async () => {
      const events = await reweb.sql`
        select type from identity.events where entity = ${`site ${profile.site_id}`} order by position`;
      expect(events.map(({ type }) => type.split(".").at(-1))).toEqual(["verified", "updated", "updated"]);
    });
  });

  test("needs more than a stolen key, and a redirect to the new address is enough", async () => {
    const { old, fresh, member, claim } = await readyToMove();
    expect(expectProblem(await move(member, claim), 422, "old_address_unproven")).toContain(siteName(old.url));
    for (const elsewhere of [`${fresh.url}/~somebody`, (await newWebsite()).url]) {
      old.serve("/", redirect(elsewhere));
      expectProblem(await move(member, claim), 422, "old_address_unproven");
    }
    expect((await me(member)).site_url).toBe(old.url);

    old.serve("/", redirect("/onward", 302));
    old.serve("/onward", redirect(`${fresh.url}/`));
    expect((await move(member, claim)).body.site_url).toBe(fresh.url);
  });

  test("needs a full key, a proof at the new address, and an address that is free", async () => {
    const { old, fresh, member, tag, claim } = await readyToMove();
    old.serve("/", tag);
    expectProblem(await move(reweb, claim), 401, "key_missing");
    const shareKey = (await member.post("/api/keys", { scope: "share" })).body.api_key;
    expectProblem(await move(clientOf(reweb.url, shareKey), claim), 403, "scope_insufficient");
    fresh.serve("/", "<title>Nothing</title>");
    expectProblem(await move(member, claim), 422, "tag_missing");
    await reweb.addSite(fresh.url);
    expectProblem(await move(member, claim), 409, "site_exists");
  });

  test("ends the repeating of the claim by which the site joined", async () => {
    const old = await newWebsite();
    const { tag, claim } = await register(old.url);
    old.serve("/", tag);
    await verify(claim);
    await adminMove(old.url, newName());
    expectProblem(await verify(claim), 422, "claim_invalid");
  });

  type Scene = Awaited<ReturnType<typeof readyToMove>>;
  const rivals: [string, (scene: Scene) => Promise<unknown>, number, string][] = [
    ["a recovery", ({ old }) => joinByTag(reweb.url, old), 401, "key_invalid"],
    ["a ban of the old address", ({ old }) => ban(reweb.sql, old.url, null), 403, "banned"],
    ["a ban of the new address", ({ fresh }) => ban(reweb.sql, fresh.url, null), 403, "banned"],
    ["somebody joining at the new address", ({ fresh }) => reweb.addSite(fresh.url), 409, "site_exists"],
    ["another move", ({ old }) => adminMove(old.url, newName()), 409, "site_changed"],
  ];

  test.each(rivals)("loses to %s that comes while its proofs are read", async (_name, rival, status, code) => {
    const scene = await readyToMove();
    const answerLate: RequestListener = async (request, response) => {
      await rival(scene);
      redirect(scene.fresh.url)(request, response);
    };
    scene.old.serve("/", answerLate);
    expectProblem(await move(scene.member, scene.claim), status, code);
  });
});

describe("after a move", () => {
  async function movedMember(): Promise<{ member: Member; from: string; to: string }> {
    const [from, to] = [newName(), newName()];
    const member = await reweb.addSite(from);
    await adminMove(from, to);
    return { member, from, to };
  }

  test("follows, merged and home feeds, OPML and credits follow, until the old name is proven anew", async () => {
    const [from, to] = [newName(), newName()];
    const [mover, fan] = [await reweb.addSite(from), await reweb.addSite()];
    await fan.post("/api/follows", { site_url: from });
    await mover.reweb("https://first.example/");
    await fan.reweb("https://credited.example/", { via: from });
    const cached = [`/feed/merged?site=${from}`, `/feed/home/${siteName(fan.siteUrl)}`];
    for (const path of cached) await eventually(async () => expect(await guidsOf(path)).toHaveLength(1));
    const [first] = await guidsOf(`/feed/merged?site=${from}`);

    await adminMove(from, to);
    await expectRedirect(`/feed/home/${from}?min=2`, `/feed/home/${to}?min=2`);
    await expectRedirect(`/feed/digest?period=day&home=${from}`, `/feed/digest?period=day&home=${to}`);
    await expectRedirect(`/feed/via?site=${from}`, `/feed/via?site=${to}`);
    await expectRedirect(`/site/${from}?tag=a`, `/site/${to}?tag=a`);
    await expectRedirect(`/followers?site=${from}`, `/followers?site=${to}`);
    await expectRedirect(`/mentions?site=${from}&show=via`, `/mentions?site=${to}&show=via`);
    await eventually(async () => expect(await guidsOf(`/feed/via?site=${to}`)).toHaveLength(1));
    expect((await fan.reweb("https://later.example/", { via: `http://${from}` })).via).toBe(`https://${to}`);

    for (const path of cached) await guidsOf(path);
    await mover.reweb("https://second.example/");
    for (const path of cached)
      await eventually(async () => expect(await guidsOf(path)).toEqual([expect.any(String), first]));
    expect(await guidsOf(`/feed/merged?site=${from}&site=${to}&min=2`)).toEqual([]);
    expect((await fan.post("/api/follows", { site_url: from })).status).toBe(200);
    const outlines = [`${reweb.url}/feed/${from}`, `https://${from}/feed.xml`].map(
      (url) => `<outline xmlUrl="${url}"/>`,
    );
    const matched = await reweb.post("/api/sites/match", `<opml><body>${outlines.join("")}</body></opml>`);
    expect(matched.body.items).toMatchObject([{ site_url: `https://${to}` }]);
    expect(await register(from)).toMatchObject({ already_joined: false, moved_to: `https://${to}` });

    const newcomer = await reweb.addSite(from);
    expect((await me(newcomer)).site_id).not.toBe((await me(mover)).site_id);
    expect(await guidsOf(`/feed/${from}`)).toEqual([]);
    await eventually(async () => expect(await guidsOf(`/feed/merged?site=${from}`)).toEqual([]));
    expect((await newcomer.reweb("https://anew.example/", { via: from })).via).toBe(`https://${from}`);

    // A rebuild passes through the time when the name still led to the mover.
    const moverId = (await me(mover)).site_id;
    await transaction(reweb.sql, async (tx) => {
      await tx`update ingest.checkpoints set rebuilding = true where source = 'identity'`;
      await tx`insert into ingest.former_names values (${from}, ${moverId})`;
      expect(await moveCredits(tx, moverId)).toBe(true);
      await tx`delete from ingest.former_names where name = ${from}`;
      await tx`update ingest.checkpoints set rebuilding = false where source = 'identity'`;
    });
    expect((await newcomer.get("/api/rewebs")).body.items).toMatchObject([{ via: `https://${from}` }]);

    await newcomer.send("DELETE", "/api/me");
    await expectStatus(`/feed/${from}`, 410);
  });

  test("every earlier name leads to the latest, also after moving back, compaction and a rebuild", async () => {
    const { member, from, to } = await movedMember();
    const third = newName();
    await adminMove(to, third);
    await expectRedirect(`/feed/${from}`, `/feed/${third}`);
    await adminMove(third, from);
    expect((await reweb.get(`/feed/${from}`)).status).toBe(200);
    expect(await adminMove(third, from)).toMatchObject({ moved: false });

    await member.send("PATCH", "/api/me", { title: "Back again" });
    await eventually(async () => expect((await reweb.get(`/feed/${from}`)).text).toContain("Back again"));
    while (await compactLog(reweb.sql, "identity", 0));
    await beginRebuild(reweb.sql, feedFromIdentity);
    for (const name of [to, third]) await expectRedirect(`/feed/${name}`, `/feed/${from}`);

    await member.send("DELETE", "/api/me");
    for (const name of [from, to, third]) await expectStatus(`/feed/${name}`, 410);
  });

  test("a ban of the old name reaches the site, which can then neither recover nor move", async () => {
    const { member, from, to } = await movedMember();
    expect((await ban(reweb.sql, from, null)).sites).toEqual([to]);
    for (const name of [from, to]) await expectStatus(`/feed/${name}`, 410);
    expectProblem(await reweb.post("/api/register", { site_url: to }), 403, "banned");
    expectProblem(await move(member, (await register(newName())).claim), 403, "banned");
    await expect(adminMove(to, newName())).rejects.toMatchObject({ code: "banned" });
    await expect(unban(reweb.sql, to, reweb.url)).rejects.toThrow(`A ban on ${from} covers it`);

    await unban(reweb.sql, from, reweb.url);
    await expectRedirect(`/feed/${from}`, `/feed/${to}`);
  });

  test("the previous release loses no former name, as a projector or as a source", async () => {
    const { member, from, to } = await movedMember();
    const profile = await me(member);
    await expectRedirect(`/feed/${from}`, `/feed/${to}`);
    const storedWhole = JSON.stringify({ ...profile, former_names: [from] });
    await reweb.sql`
      update feed.sites set former_name_digests = null, profile = ${storedWhole}::text::json where site_id = ${profile.site_id}`;
    await expectRedirect(`/feed/${from}`, `/feed/${to}`);

    const title = "Edited through the previous release";
    await emit(reweb.sql, "identity", "reweb.identity.site.updated", `site ${profile.site_id}`, { ...profile, title });
    await eventually(async () => expect((await reweb.get(`/feed/${to}`)).text).toContain(title));
    await expectRedirect(`/feed/${from}`, `/feed/${to}`);
    await mendFormerNames(reweb.sql, reweb.url);
    await eventually(async () => {
      const [latest] = await reweb.sql`
        select data from identity.events where entity = ${`site ${profile.site_id}`} order by position desc`;
      expect(JSON.parse(latest?.data).former_names).toEqual([from]);
    });
  });

  test("its sources stay", async () => {
    const blog = await newWebsite();
    blog.serve(
      "/feed",
      answer(200, { "content-type": "application/rss+xml" }, "<rss><channel><title>Links</title></channel></rss>"),
    );
    const member = await reweb.addSite();
    const source = await member.post("/api/sources", { url: `${blog.url}/feed` });
    expect(source.status, source.text).toBe(201);
    await member.reweb(`${blog.url}/post`, { title: "A post" });

    const { site } = await adminMove(member.siteUrl, newName());
    await eventually(async () => expect((await member.get("/api/rewebs")).body.items[0].site_url).toBe(site.site_url));
    expect((await member.get("/api/sources")).body.items).toMatchObject([{ id: source.body.id }]);
  });

  test("deleting a reweb that still has the old address changes the new feed's date", async () => {
    const { member, from, to } = await movedMember();
    const { id } = await member.reweb("https://late.example/", { title: "Late" });
    await eventually(async () =>
      expect((await reweb.sql`select from feed.items where id = ${id} and site_url = ${`https://${to}`}`).length).toBe(
        1,
      ),
    );
    const stamp = reweb.sql`feed.stamps where topic = ${siteTopic(nameDigestOf(to))}`;
    await reweb.sql`update feed.items set site_url = ${`https://${from}`} where id = ${id}`;
    await reweb.sql`delete from ${stamp}`;

    await member.send("DELETE", `/api/rewebs/${id}`);
    await eventually(async () => expect((await reweb.sql`select from ${stamp}`).length).toBe(1));
  });

  test("editing a profile's site_url or a reweb's url is accepted, and does nothing", async () => {
    const member = await reweb.addSite();
    const { id, url } = await member.reweb("https://fixed.example/");
    const profile = await member.send("PATCH", "/api/me", { site_url: "https://other.example" });
    expect([profile.status, profile.body.site_url]).toEqual([200, member.siteUrl]);
    const edited = await member.send("PATCH", `/api/rewebs/${id}`, { url: "https://other.example/" });
    expect([edited.status, edited.body.url]).toEqual([200, url]);
  });
});

describe("a token in the description", () => {
  async function tryDescription(website: Website, path = "") {
    const { token, claim, accepts_description } = await register(website.url + path);
    website.serve(path || "/", described(token));
    const verified = await verify(claim);
    expect(verified.status === 200).toBe(accepts_description);
    return verified;
  }

  test("joins and recovers a site, until that has had a stronger proof", async () => {
    const blog = await newWebsite();
    expect((await tryDescription(blog)).status).toBe(200);
    expect((await tryDescription(blog)).body.revoked_keys).toBe(1);
    await joinByTag(reweb.url, blog);
    expect(expectProblem(await tryDescription(blog), 422, "tag_missing")).toContain("proven in another way");
  });

  test("proves no address with a path, no site that was vouched for, and no name that moved away", async () => {
    const [forum, vouched] = [await newWebsite(), await newWebsite()];
    expectProblem(await tryDescription(forum, "/thread/1"), 422, "tag_missing");
    await reweb.addSite(vouched.url);
    expectProblem(await tryDescription(vouched), 422, "tag_missing");
    await adminMove(vouched.url, newName());
    expectProblem(await tryDescription(vouched), 422, "tag_missing");
  });

  test("agrees to a move only for a site that it proved", async () => {
    const { old, fresh, member } = await readyToMove();
    const blog = await newWebsite();
    const blogger = memberOf(reweb.url, (await tryDescription(blog)).body);
    const { tag, token, claim } = await register(fresh.url);
    fresh.serve("/", tag);
    for (const website of [old, blog]) website.serve("/", described(token));
    expectProblem(await move(member, claim), 422, "old_address_unproven");
    expect((await move(blogger, claim)).status).toBe(200);
  });
});

describe("the website", () => {
  test("warns before the proof of a member that differs only by www., and offers to recover that", async () => {
    const name = newName();
    await reweb.addSite(`www.${name}`);
    expect((await register(name)).similar_site).toBe(`https://www.${name}`);
    expect((await register(newName())).similar_site).toBeNull();

    const visitor = visitorOf(reweb.url);
    const warned = await visitor.post("/join", { site_url: name });
    expect(textOf(warned, ".notice")).toContain("second, empty site");
    const recovering = await visitor.press(warned, `Recover www.${name}`);
    expect(textOf(recovering, ".notice")).toContain("revokes every earlier one");
  });

  test("tells a hosted blog's owner where the code goes", async () => {
    const page = await visitorOf(reweb.url).post("/join", { site_url: "sample-blog.wordpress.com" });
    expect(textOf(page, ".lead")).toContain("On WordPress.com, add this code to the site's tagline");
  });

  test("moves a site from Settings, and its other browsers and their open forms follow", async () => {
    const [old, fresh] = [await newWebsite(), await newWebsite()];
    const member = await joinByTag(reweb.url, old);
    const [laptop, phone] = [await signedIn(reweb.url, member.key), await signedIn(reweb.url, member.key)];

    const proof = await laptop.press(await laptop.open("/settings/account/move"), "Continue", { site_url: fresh.url });
    const tag = textOf(proof, "[data-name='the tag']");
    fresh.serve("/", tag);
    expect(textOf(await laptop.press(proof, "Check and move"), ".error")).toContain("must agree to the move");
    old.serve("/", tag);
    expect(textOf(await laptop.press(proof, "Check and move"), ".notice")).toContain("Your site has moved");

    expect(textOf(await phone.open("/settings/account"), "main")).toContain(`signed in as ${siteName(fresh.url)}`);
    await phone.post("/share", { url: "https://typed.example/", title: "Typed before the move", as: old.url });
    expect((await member.get("/api/rewebs")).body.items).toMatchObject([{ title: "Typed before the move" }]);
  });
});
