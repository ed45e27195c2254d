import fc from "fast-check";
import { expect, it } from "vitest";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { transaction } from "../../../shared/database/connect.ts";
import { readAsClient } from "../../../test/support/feed-readers.ts";
import { heldBehindRebuild } from "../../../test/support/locks.ts";
import {
  applySteps,
  awkwardReweb,
  batchOfSteps,
  newestFirst,
  oncePerSite,
  project,
  useIdleDatabase,
} from "../../../test/support/sample-rewebs.ts";
import { readItems } from "../queries.ts";
import { RENDERER_VERSION, renderRss } from "../render/rss.ts";
import { feedFromIngest } from "./items.ts";

const database = useIdleDatabase();
const projection = feedFromIngest;

async function expectModel(rewebs: Reweb[]): Promise<void> {
  const { sql } = database;
  const expected = rewebs.toSorted(newestFirst).map(({ id, site_url: own, page_id, title, note, tags }, _, all) => {
    const ofPage = oncePerSite(all.filter((other) => other.page_id === page_id));
    const others = ofPage.filter((other) => other.site_url !== own).map(({ site_url }) => site_url);
    const latestSharers = ofPage.slice(0, 5).map(({ site_url }) => site_url);
    return { id, title, note, tags, count: ofPage.length, sharers: others.slice(0, 5), latestSharers };
  });
  for (const skipLonePages of [false, true]) {
    const { items } = await readItems(sql, { items: sql`select * from feed.items`, topics: [], skipLonePages });
    expect(items.map((item) => ({ ...item.content(), ...item }))).toMatchObject(expected);
  }
  expect(await sql`select from feed.pages`).toHaveLength(new Set(rewebs.map(({ page_id }) => page_id)).size);
}

async function rebuildFrom(rewebs: Reweb[]): Promise<void> {
  await transaction(database.sql, projection.clear);
  await project(
    database.sql,
    projection,
    rewebs.map((reweb) => ({ reweb })),
  );
}

it("keeps the counts and sharers of a plain model through any batches, and after a rebuild", async () => {
  const state = new Map<string, Reweb>();
  for (const steps of fc.sample(batchOfSteps, { seed: 6, numRuns: 60 })) {
    await project(database.sql, projection, steps);
    const rewebs = applySteps(state, steps);
    await expectModel(rewebs);
    expect(await database.sql`select from feed.item_tags`).toHaveLength(rewebs.flatMap(({ tags }) => tags).length);
  }
  await rebuildFrom([...state.values()]);
  await expectModel([...state.values()]);
});

it("is stalled by no accepted text", async () => {
  const rewebs = fc
    .sample(awkwardReweb, { seed: 7, numRuns: 300 })
    .map((reweb, n) => ({ ...reweb, site_url: `https://s${n}.example` }));
  await rebuildFrom(rewebs);
  await expectModel(rewebs);
});

it("gives the same RSS from stored fragments as from the content, whatever the text", async () => {
  const { sql } = database;
  const rewebs = fc
    .sample(awkwardReweb, { seed: 8, numRuns: 100 })
    .map((reweb, n) => ({ ...reweb, site_url: `https://s${n}.example/a&b'c` }));
  await rebuildFrom(rewebs);
  async function rssWith(renderer: number | undefined): Promise<string> {
    const { items } = await readItems(sql, { items: sql`select * from feed.items`, topics: [], renderer });
    expect(items.filter(({ fragments }) => fragments)).toHaveLength(renderer ? rewebs.length : 0);
    const channel = { title: "Café ’ 日本 🌊", link: "https://a.example", description: "" };
    const addresses = { publicUrl: "https://reweb.example", id: "", selfUrl: "", nextUrl: undefined };
    return String(renderRss({ ...channel, ...addresses, instanceName: "reweb", items }));
  }
  const rss = await rssWith(RENDERER_VERSION);
  expect(rss).toBe(await rssWith(undefined));
  expect(rss).toContain("<title>Café ’ 日本 🌊</title>");
  expect(readAsClient(rss).map(({ title }) => title)).toEqual(
    rewebs.toSorted(newestFirst).map(({ title, url }) => title ?? url),
  );
});

it("waits for a rebuild without holding a table that it empties", async () => {
  const { sql } = database;
  const read = () =>
    readItems(sql, { items: sql`table feed.items`, extra: sql`select count(*) from feed.sites`, topics: [] });
  expect(await heldBehindRebuild(sql, "feed", read)).toEqual([]);
});
