import { expect, it } from "vitest";
import { ban } from "../../services/identity/bans/bans.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb();

const threeSites = () => Promise.all([reweb.addSite(), reweb.addSite(), reweb.addSite()]);
const titled = (fields: object = {}) => ({ title: "A page", ...fields });

it("tells when sites last shared and their top tags, and leaves out strangers and banned sites", async () => {
  const [busy, quiet, banned] = await threeSites();
  await busy.reweb("https://pages.example/1", titled({ tags: ["boats", "coast"] }));
  const { at } = await busy.reweb("https://pages.example/2", titled({ tags: ["Tides", "Coast"] }));
  await ban(reweb.sql, banned.siteUrl, null);
  const asked = [quiet.siteUrl, "nobody.example", banned.siteUrl, busy.siteUrl].map((url) => `site_url=${url}`);
  const tags = [
    { tag: "Coast", count: 2 },
    { tag: "boats", count: 1 },
    { tag: "Tides", count: 1 },
  ];
  await eventually(async () =>
    expect((await reweb.get(`/api/sites/activity?${asked.join("&")}`)).body.items).toEqual([
      { site_url: quiet.siteUrl, last_shared_at: null, tags: [] },
      { site_url: busy.siteUrl, last_shared_at: at, tags },
    ]),
  );
  const tooMany = Array.from({ length: 101 }, (_, n) => `site_url=s${n}.example`).join("&");
  expect((await reweb.get(`/api/sites/activity?${tooMany}`)).body.code).toBe("too_many_sites");
});

it("ranks sites by the pages that they have in common with one", async () => {
  const [me, close, distant] = await threeSites();
  const similar = (site_url: string) => reweb.get(withQuery("/api/sites/similar", { site_url }));
  expect((await similar(me.siteUrl)).body).toEqual({ items: [] });
  for (const site of [me, close, distant]) await site.reweb("https://pages.example/all", titled());
  for (const site of [me, close]) await site.reweb("https://pages.example/two", titled());
  await eventually(async () =>
    expect((await similar(me.siteUrl)).body.items).toMatchObject([
      { site_url: close.siteUrl, shared_pages: 2 },
      { site_url: distant.siteUrl, shared_pages: 1 },
    ]),
  );
  await ban(reweb.sql, close.siteUrl, null);
  await eventually(async () => expect((await similar(me.siteUrl)).body.items).toHaveLength(1));
  expect((await similar(close.siteUrl)).status).toBe(404);
});

it("has a feed of the rewebs that credit a site, under either scheme", async () => {
  const [first, second, third] = await threeSites();
  const one = await first.reweb("https://pages.example/via", titled({ via: "http://source.example" }));
  const two = await second.reweb("https://pages.example/via", titled({ via: "source.example" }));
  await third.reweb("https://pages.example/via", titled({ via: "other.example", note: "via source.example" }));
  const credits = async () =>
    (await reweb.get("/feed/via?site=source.example&format=json")).body.items.map(({ id }: { id: string }) => id);
  await eventually(async () => expect(await credits()).toEqual([two.guid, one.guid]));
  await second.send("DELETE", `/api/rewebs/${two.id}`);
  await eventually(async () => expect(await credits()).toEqual([one.guid]));
});
