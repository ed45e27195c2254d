import { randomUUID } from "node:crypto";
import { pino } from "pino";
import { v7 as uuid } from "uuid";
import { expect, it } from "vitest";
import { pageId, sha256 } from "../../../shared/contracts/digest.ts";
import { pageKey } from "../../../shared/links/page-key.ts";
import { eventually } from "../../../test/support/eventually.ts";
import { useIdleDatabase } from "../../../test/support/sample-rewebs.ts";
import { toRewebInput } from "../rewebs/input.ts";
import { createWriter } from "../rewebs/writer.ts";
import { findByPage, isOutdated, toPageLink } from "./lookup.ts";
import { startRekeying } from "./rekeying.ts";

const database = useIdleDatabase();

const ROOM = "https://matrix.to/#/#kites:example.org";
const POST = "https://www.reddit.com/r/kites/comments/abc1/red/";
const SAME_POST = "https://redd.it/abc1";

/** A site with rewebs as version 1 stored them. */
async function siteWith(...links: string[]) {
  const { sql } = database;
  const site = { site_id: randomUUID(), site_url: "https://ann.example", banned: false };
  await sql`insert into ingest.sites ${sql(site)}`;
  const ids: string[] = [];
  for (const link of links) {
    const id = uuid();
    await sql`
      insert into ingest.rewebs (id, site_id, at, page_id, url, guid, tags, tag_keys)
      values (${id}, ${site.site_id}, now(), decode(${sha256(pageKey(link, 1))}, 'hex'), ${link}, ${link}, '{}', '{}')`;
    ids.push(id);
  }
  const writer = createWriter(sql, () => {});
  return {
    ids,
    find: async (link: string) => (await findByPage(sql, site.site_id, [toPageLink(link)])).map(({ id }) => id),
    delete: (id = "") => writer.delete(site, id),
    async post(url: string) {
      const { created, json } = await writer.save(site, toRewebInput({ url, title: "Title" }), () => ({}));
      return { created, ...JSON.parse(json) };
    },
  };
}

async function moveAll(): Promise<void> {
  const { sql } = database;
  const loop = startRekeying(sql, pino({ level: "silent" }), () => {});
  const outdated = () => sql`select from ingest.rewebs where ${isOutdated(sql)}`;
  await eventually(async () => expect(await outdated()).toHaveLength(0)).finally(loop.stop);
}

it("finds a reweb that has not moved yet, and takes no other page for it", async () => {
  const site = await siteWith(POST, ROOM);
  expect(await site.post(POST)).toMatchObject({ created: false, id: site.ids[0] });
  expect(await site.find(ROOM)).toEqual([site.ids[1]]);
  expect(await site.find("https://matrix.to/")).toEqual([]);
  expect(await site.post("https://matrix.to/")).toMatchObject({ created: true });
  expect(await site.post("https://matrix.to/#/#boats:example.org")).toMatchObject({ created: true });
  expect(await site.post(ROOM)).toMatchObject({ created: false, id: site.ids[1], page_id: pageId(ROOM) });
});

it("keeps both of a site's rewebs of what is now one page, and finds the second once the first is gone", async () => {
  const site = await siteWith(POST, SAME_POST);
  await moveAll();
  expect(await site.find(POST)).toEqual(site.ids);
  expect(await site.post(SAME_POST)).toMatchObject({ created: false, id: site.ids[1], page_id: pageId(POST) });
  await site.delete(site.ids[0]);
  expect(await site.post("https://reddit.com/comments/abc1")).toMatchObject({ created: false, id: site.ids[1] });
});

it("frees the id of a wrong join, even when the reweb's new id is taken", async () => {
  const site = await siteWith(ROOM, "https://matrix.to/#/%23kites:example.org");
  await moveAll();
  expect(await site.find(ROOM)).toEqual(site.ids);
  expect(await site.post("https://matrix.to/")).toMatchObject({ created: true });
});

it("queues an event only for a reweb whose page id changes", async () => {
  const { ids } = await siteWith("https://example.com/untouched", POST);
  await moveAll();
  const queued = await database.sql`select reweb_id from ingest.pending_events where reweb_id = any (${ids}::uuid[])`;
  expect(queued.map(({ reweb_id }) => reweb_id)).toEqual([ids[1]]);
});
