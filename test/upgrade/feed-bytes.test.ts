// Readers and caches only learn of a new rendering through RENDERER_VERSION, so the bytes may not change without it.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { FEED_TYPES, type feedApi } from "../../shared/contracts/feed.ts";
import { connect } from "../../shared/database/connect.ts";
import { drained } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { startReweb, type TestReweb } from "../support/reweb.ts";
import { freshDatabase } from "../support/servers.ts";
import { DUMP, PUBLIC_URL, SHARED_PAGE } from "./fixture.ts";

const SAMPLES = new URL("fixtures/feed-samples.sql", import.meta.url);
const GOLDEN = new URL("fixtures/feeds/", import.meta.url);
const GOLDEN_VERSION = new URL("renderer-version.txt", GOLDEN);

/** Set by `npm run golden`, which writes the missing files, and all of them if RENDERER_VERSION has gone up. */
const WRITING = process.env.npm_lifecycle_event === "golden";

/** Sample requests for each feed operation, by the name of their golden files. */
const FEEDS: Record<keyof typeof feedApi, Record<string, string>> = {
  getSiteFeed: {
    site: "/feed/alice.example",
    "site-tag": "/feed/alice.example?tag=sea",
    "site-empty": "/feed/alice.example?tag=unused",
    "site-paged": "/feed/bob.example?limit=3",
  },
  getTrendingFeed: { trending: "/feed/trending", "trending-paged": "/feed/trending?period=day&limit=1" },
  // What these two hold depends on today's date, so only their empty forms have fixed bytes.
  getHomeFeed: { "home-empty": "/feed/home/alice.example" },
  getDigestFeed: { "digest-empty": "/feed/digest?period=week&home=alice.example" },
  getMergedFeed: { merged: "/feed/merged?site=alice.example&site=bob.example" },
  getPageFeed: { page: `/feed/url?url=${SHARED_PAGE}` },
  getDomainFeed: { domain: "/feed/domain?host=pages.example" },
  getLatestFeed: {},
};

let reweb: TestReweb;
let version: number;
const goldenVersion = () => Number(readFileSync(GOLDEN_VERSION, "utf8"));

beforeAll(async () => {
  const database = await freshDatabase();
  const sql = connect(database.url, "test", { max: 1 });
  for (const file of [DUMP, SAMPLES]) await sql.unsafe(readFileSync(file, "utf8"));
  // Feed then records its version anew, and renders every stored item again.
  await sql`delete from feed.renderer`;
  await sql`update feed.items set renderer = 0`.finally(() => sql.end());
  reweb = await startReweb({ DATABASE_URL: database.url, REWEB_PUBLIC_URL: PUBLIC_URL, REWEB_FEED_CACHE_MB: "0" });
  await drained(reweb);
  version = await eventually(async () => {
    const renderers = await reweb.sql`select name from feed.renderer where everywhere`;
    expect(renderers).toHaveLength(1);
    return Number.parseInt(renderers[0]?.name, 10);
  });
  return () => reweb.stop().then(database.drop);
});

describe.each(Object.keys(FEED_TYPES))("%s", (format) => {
  it.each(Object.values(FEEDS).flatMap(Object.entries<string>))("gives the golden bytes of %s", async (name, path) => {
    const { status, text } = await reweb.get(`${path}${path.includes("?") ? "&" : "?"}format=${format}`);
    expect(status, text).toBe(200);
    const file = new URL(`${name}.${format}`, GOLDEN);
    if (WRITING && (version > goldenVersion() || !existsSync(file))) writeFileSync(file, text);
    expect(existsSync(file), 'This feed has no golden file. Run "npm run golden".').toBe(true);
    const advice = 'The bytes have changed. If that is meant, raise RENDERER_VERSION and run "npm run golden"';
    expect(text, advice).toBe(readFileSync(file, "utf8"));
  });
});

it("has golden files of the current RENDERER_VERSION", () => {
  if (WRITING && version > goldenVersion()) writeFileSync(GOLDEN_VERSION, `${version}\n`);
  expect(version, 'RENDERER_VERSION may only go up. After raising it, run "npm run golden"').toBe(goldenVersion());
});
