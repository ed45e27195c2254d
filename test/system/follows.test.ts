import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { FOLLOWS_PER_BATCH } from "../../services/identity/follows/upkeep.ts";
import type { Profile } from "../../shared/contracts/records.ts";
import { type Member, withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb({ REWEB_RATE_LIMITS: "on" });

const follow = (member: Member, site_url: string) => member.post("/api/follows", { site_url });
const unfollow = (member: Member, site_url: string) => member.send("DELETE", withQuery("/api/follows", { site_url }));
const urlsOf = ({ body }: { body: { items: Profile[] } }) => body.items.map(({ site_url }) => site_url);
const list = async (side: string, { siteUrl }: Member) =>
  urlsOf(await reweb.get(withQuery(`/api/${side}`, { site_url: siteUrl })));
const counts = async ({ siteUrl }: Member) =>
  (await reweb.get(withQuery("/api/follows/counts", { site_url: siteUrl }))).body.items[0];
const threeSites = () => Promise.all([reweb.addSite(), reweb.addSite(), reweb.addSite()]);
const idOf = async (member: Member): Promise<string> => (await member.get("/api/me")).body.site_id;

async function followEvents(siteId: string): Promise<{ type: string; time: Date }[]> {
  return await reweb.sql<{ type: string; time: Date }[]>`
    select type, time from identity.events where entity like ${`follow%${siteId}%`} order by position`;
}

/** Adds sites that have no keys, straight to the database. */
async function manySites(count: number, domain: string): Promise<string[]> {
  const rows = await reweb.sql`
    insert into identity.sites (site_id, name, site_url)
    select gen_random_uuid(), n || '.' || ${domain}, 'https://' || n || '.' || ${domain} from generate_series(1, ${count}) n
    returning site_id`;
  return rows.map(({ site_id }) => site_id);
}

describe("following", () => {
  it("happens once however the site is spelled, and is public", async () => {
    const [alice, bob, carol] = await threeSites();
    const name = bob.siteUrl.slice("https://".length);
    expect(await follow(alice, name)).toMatchObject({ status: 201, body: { site_url: bob.siteUrl } });
    for (const spelling of [`http://${name.toUpperCase()}/`, reweb.url + bob.feedPath, `${reweb.url}/site/${name}`]) {
      expect((await follow(alice, spelling)).status, spelling).toBe(200);
    }
    await follow(alice, carol.siteUrl);
    expect(await list("follows", alice)).toEqual([carol.siteUrl, bob.siteUrl]);
    expect(await list("followers", bob)).toEqual([alice.siteUrl]);

    const first = await reweb.get(withQuery("/api/follows", { site_url: alice.siteUrl, limit: "1" }));
    const rest = await reweb.get(
      withQuery("/api/follows", { site_url: alice.siteUrl, cursor: first.body.next_cursor }),
    );
    expect([urlsOf(first), urlsOf(rest), rest.body.next_cursor]).toEqual([[carol.siteUrl], [bob.siteUrl], null]);

    const asked = `site_url=${name}&site_url=nobody.example&site_url=${alice.siteUrl}&follower=${alice.siteUrl}`;
    expect((await reweb.get(`/api/follows/counts?${asked}`)).body.items).toEqual([
      { site_url: bob.siteUrl, follows: 0, followers: 1, followed: true },
      { site_url: alice.siteUrl, follows: 2, followers: 0, followed: false },
    ]);

    for (const site of [name, name, "nobody.example"]) expect((await unfollow(alice, site)).status).toBe(204);
    expect(await counts(bob)).toEqual({ site_url: bob.siteUrl, follows: 0, followers: 0 });
    const bobId = await idOf(bob);
    await eventually(async () =>
      expect((await followEvents(bobId)).map(({ type }) => type.split(".").at(-1))).toEqual(["created", "deleted"]),
    );
  });

  it("refuses a stranger, one's own site or feed, and a caller without a key", async () => {
    const alice = await reweb.addSite();
    expect(await follow(alice, "nobody.example")).toMatchObject({ status: 404, body: { code: "site_unknown" } });
    for (const own of [alice.siteUrl, reweb.url + alice.feedPath]) {
      expect(await follow(alice, own)).toMatchObject({ status: 422, body: { code: "own_site" } });
    }
    expect((await reweb.post("/api/follows", { site_url: alice.siteUrl })).status).toBe(401);
    expect((await reweb.get("/api/followers?site_url=nobody.example")).status).toBe(404);
  });

  it("counts right when sites follow each other at the same moment", async () => {
    const sites = await threeSites();
    const pairs = sites.flatMap((one) => sites.filter((other) => other !== one).map((other) => ({ one, other })));
    const answers = await Promise.all([...pairs, ...pairs].map(({ one, other }) => follow(one, other.siteUrl)));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(6).fill(200), ...Array(6).fill(201)]);
    for (const site of sites) expect(await counts(site)).toMatchObject({ follows: 2, followers: 2 });
  });

  it("stops at 1,000, and exports them all as OPML", async () => {
    const [alice, bob, carol] = await threeSites();
    await bob.send("PATCH", "/api/me", { title: 'Fish & "<chips>"' });
    await reweb.sql`
      insert into identity.follows (site_id, followed_id)
      select ${await idOf(alice)}, unnest(${await manySites(999, "limit.example")}::uuid[])`;
    expect((await follow(alice, bob.siteUrl)).status).toBe(201);
    expect((await follow(alice, bob.siteUrl)).status).toBe(200);
    expect(await follow(alice, carol.siteUrl)).toMatchObject({ status: 409, body: { code: "too_many_follows" } });

    const opml = await reweb.get(withQuery("/api/follows", { site_url: alice.siteUrl, format: "opml" }));
    const outlines: Record<string, string>[] = [];
    const parser = new SaxesParser();
    parser.on("opentag", ({ name, attributes }) => name === "outline" && outlines.push(attributes));
    parser.write(opml.text).close();
    expect(outlines).toHaveLength(1000);
    expect(outlines[0]).toMatchObject({ text: 'Fish & "<chips>"', xmlUrl: reweb.url + bob.feedPath });
    expect((await reweb.post("/api/sites/match", opml.text)).body.items).toHaveLength(1000);

    await bob.send("DELETE", "/api/me");
    expect((await follow(alice, carol.siteUrl)).status).toBe(201);
  });

  it("is hidden while either site is banned", async () => {
    const [alice, bob, carol] = await threeSites();
    await follow(alice, bob.siteUrl);
    await follow(bob, carol.siteUrl);
    await ban(reweb.sql, bob.siteUrl, null);
    expect([await list("follows", alice), await list("followers", carol)]).toEqual([[], []]);
    expect([(await follow(carol, bob.siteUrl)).status, (await follow(bob, alice.siteUrl)).status]).toEqual([404, 403]);
    expect([(await counts(alice)).follows, await counts(bob)]).toEqual([0, undefined]);
    await eventually(async () => expect((await counts(carol)).followers).toBe(0));

    await unban(reweb.sql, bob.siteUrl, reweb.url);
    expect([await list("follows", alice), await list("followers", carol)]).toEqual([[bob.siteUrl], [bob.siteUrl]]);
    await eventually(async () => expect((await counts(carol)).followers).toBe(1));
  });

  it("ends when either site leaves, with events in small batches", async () => {
    const [alice, bob, carol] = await threeSites();
    const bobId = await idOf(bob);
    await follow(alice, bob.siteUrl);
    await follow(bob, carol.siteUrl);
    await reweb.sql`
      insert into identity.follows (site_id, followed_id)
      select unnest(${await manySites(2 * FOLLOWS_PER_BATCH, "fans.example")}::uuid[]), ${bobId}`;
    await bob.send("DELETE", "/api/me");
    expect([await list("follows", alice), await list("followers", carol)]).toEqual([[], []]);
    expect(await list("followers", await reweb.addSite(bob.siteUrl))).toEqual([]);

    await eventually(async () => {
      const deleted = (await followEvents(bobId)).filter(({ type }) => type.endsWith("deleted"));
      const commits = [...new Set(deleted.map(({ time }) => time.getTime()))];
      const sizes = commits.map((commit) => deleted.filter(({ time }) => time.getTime() === commit).length);
      expect(sizes).toEqual([FOLLOWS_PER_BATCH, FOLLOWS_PER_BATCH, 2]);
    });
    expect((await counts(carol)).followers).toBe(0);
  });
});

describe("matching an OPML file", () => {
  const opml = (body: string, head = "") => `${head}<opml version="1.0"><head/><body>${body}</body></opml>`;
  const match = (file: string | Uint8Array) => reweb.post("/api/sites/match", file);

  it("finds members in a nested file with mistakes, in any encoding", async () => {
    const names = ["bücher.example", "www.blog.example", "host.example/~ann", "one.example", "two.example"];
    const expected = await Promise.all(names.map(async (name) => (await reweb.addSite(name)).siteUrl));
    await Promise.all(["host.example", "commented.example", "host.example/barred"].map(reweb.addSite));
    await ban(reweb.sql, "host.example/barred", null);
    const file = opml(`
      <outline text="Bücher & Café"><outline text="Deeper">
        <outline text="The "best" <b>" htmlUrl='http://bücher.example/' xmlUrl="https://feeds.example/1?a=1&b=2"/>
        <OUTLINE XMLURL="feed://blog.example/posts/index.xml">
      </outline></outline>
      <!-- <outline xmlUrl="https://commented.example/feed"/> -->
      <outline xmlUrl="https://host.example/~ann/feed.xml"/><outline xmlUrl="https://host.example/~other/feed.xml"/>
      <outline xmlUrl="https://host.example/barred/feed.xml"/><outline xmlUrl="" htmlUrl="javascript:void(0)"/>
      <outline xmlUrl="${reweb.url}/feed/merged?site=one.example&amp;site=blog.example&site=two.example"/>`);
    const declared = `<?xml version="1.0" encoding="ISO-8859-1"?>${file}`;
    const encoded = [
      Buffer.from(declared, "latin1"),
      Buffer.from(file, "latin1"),
      Buffer.from(`\uFEFF${file}`, "utf16le"),
    ];
    for (const bytes of [file, ...encoded]) expect(urlsOf(await match(bytes))).toEqual(expected);
  });

  it.each([
    ["too_large", opml(" ".repeat(2 ** 21))],
    ["dtd_refused", opml("&b;", '<!DOCTYPE opml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>')],
    ["dtd_refused", opml("&a;", '<!DOCTYPE opml [<!ELEMENT opml ANY> <!ENTITY a "aa">]>')],
    ["too_large", opml(Array.from({ length: 40_001 }, (_, n) => `<outline url="s${n}.example"/>`).join(""))],
    ["file_cut_off", opml("<outline/>").slice(0, -10)],
    ["format_unknown", "<rss></rss>"],
    ["format_unknown", ""],
  ])("refuses with %s", async (code, file) => {
    expect((await match(file)).body.code).toBe(code);
  });
});

describe("the list of members", () => {
  const search = async (q: string) => urlsOf(await reweb.get(withQuery("/api/sites", { q })));

  it("is searched by every word, whatever its case and accents, and follows a change", async () => {
    const site = await reweb.addSite("münchen-notes.example");
    await site.send("PATCH", "/api/me", { title: "L’Été au Jardin", description: "東京の庭 100%" });
    for (const q of ["l'ete JARDIN", "münchen", "東京", "100%", `${site.siteUrl}/`]) {
      await eventually(async () => expect(await search(q), q).toEqual([site.siteUrl]));
    }
    for (const q of ["jardin winter", "j_rdin", "\\"]) expect(await search(q), q).toEqual([]);
    await site.send("PATCH", "/api/me", { title: "Winter" });
    expect([await search("jardin"), await search("winter")]).toEqual([[], [site.siteUrl]]);
    await ban(reweb.sql, site.siteUrl, null);
    expect(await search("winter")).toEqual([]);
  });

  it("pages from the most followed to those that nobody follows", async () => {
    const [none, two, one] = await Promise.all(["a", "b", "c"].map((name) => reweb.addSite(`${name}.ranked.example`)));
    if (!none || !two || !one) throw new Error("A site is missing");
    await Promise.all([follow(none, two.siteUrl), follow(one, two.siteUrl), follow(none, one.siteUrl)]);
    const seen: string[] = [];
    for (let cursor = ""; cursor !== null; ) {
      const page = await reweb.get(withQuery("/api/sites", { q: "ranked", sort: "followers", limit: "1", cursor }));
      seen.push(...urlsOf(page));
      cursor = page.body.next_cursor;
    }
    expect(seen).toEqual([two.siteUrl, one.siteUrl, none.siteUrl]);
  });
});
