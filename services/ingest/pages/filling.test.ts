import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { pageId } from "../../../shared/contracts/digest.ts";
import type { Job } from "../../../shared/jobs/leases.ts";
import { useIdleDatabase } from "../../../test/support/sample-rewebs.ts";
import { toRewebInput } from "../rewebs/input.ts";
import { createWriter } from "../rewebs/writer.ts";
import { fillReweb, pageFillHandler } from "./filling.ts";

const database = useIdleDatabase();

const POST = "https://own.example/post";

/** Has a new site reweb 25 links, which then turn out to be aliases of one post. */
async function rewebAliases(name: string) {
  const { sql } = database;
  const site = { site_id: randomUUID(), site_url: `https://${name}.example`, banned: false };
  await sql`insert into ingest.sites ${sql(site)}`;
  const writer = createWriter(sql, () => {});
  const rewebs: { id: string; site_id: string; page_id: string }[] = [];
  for (let n = 0; n < 25; n++) {
    const url = `https://own.example/${name}/${n}`;
    rewebs.push(JSON.parse((await writer.save(site, toRewebInput({ url }), () => ({}))).json));
    await sql`
      insert into ingest.pages (page_id, title, leads_to, page_url)
      values (decode(${pageId(url)}, 'hex'), 'Post', decode(${pageId(POST)}, 'hex'), ${POST})`;
  }
  return rewebs;
}

async function expectTwentyJoined(rewebs: { id: string; page_id: string }[]): Promise<void> {
  const stored = await database.sql`
    select encode(ingest.page_of(rewebs), 'hex') as page_id, page_url, title from ingest.rewebs
    where id = any (${rewebs.map(({ id }) => id)}::uuid[]) order by id`;
  expect([...stored]).toEqual([
    ...Array(20).fill({ page_id: pageId(POST), page_url: POST, title: "Post" }),
    ...rewebs.slice(20).map(({ page_id }) => ({ page_id, page_url: null, title: "Post" })),
  ]);
}

it("counts only 20 of a site's aliases as their page, however often they are filled", async () => {
  const rewebs = await rewebAliases("ann");
  for (const reweb of [...rewebs, ...rewebs]) await fillReweb(database.sql, reweb.page_id, reweb);
  await expectTwentyJoined(rewebs);
});

it("ends a page's job when its reweb is past that limit", async () => {
  const rewebs = await rewebAliases("ben");
  const handle = pageFillHandler(database.sql, () => {});
  for (const { page_id } of rewebs) {
    expect(await handle({ key: page_id } as Job, new AbortController().signal)).toEqual({ status: "done" });
  }
  await expectTwentyJoined(rewebs);
});
