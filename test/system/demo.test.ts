import { expect, it } from "vitest";
import { addSamples } from "../../cli/server/demo.ts";
import { EARLIER_SAMPLE_PAGES, SAMPLE_PAGES } from "../../cli/server/samples.ts";
import { clientOf } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb({ REWEB_RATE_LIMITS: "on" });

const SUMMARIES = new Map([...EARLIER_SAMPLE_PAGES, ...SAMPLE_PAGES].map(({ url, summary }) => [url, summary]));

async function runDemo() {
  const sample = await addSamples(reweb.databaseUrl, reweb.url, async (request) => {
    const { pathname, search } = new URL(request.url);
    const { method, headers } = request;
    return fetch(reweb.url + pathname + search, { method, headers, body: (await request.text()) || undefined });
  });
  return (await clientOf(reweb.url, sample?.api_key).get("/api/rewebs")).body.items;
}

it("shows follows, summaries and days of history, has nothing to fetch, and adds nothing the second time", async () => {
  const rewebs = await runDemo();
  expect(await reweb.sql`select * from ingest.jobs`).toHaveLength(0);
  expect(await runDemo()).toEqual(rewebs);

  expect((await reweb.get("/api/follows?site_url=sample-tides.example")).body.items).toHaveLength(2);
  const dates = rewebs.map(({ at }: { at: string }) => at);
  expect(new Set(dates.map((at: string) => at.slice(0, 10))).size).toBeGreaterThan(3);
  await eventually(async () => {
    const { items } = (await reweb.get("/feed/sample-tides.example?format=json")).body;
    expect(items.map(({ date_published }: { date_published: string }) => date_published)).toEqual(dates);
    for (const item of items) expect(item._reweb.summary).toBe(SUMMARIES.get(item.url));
    expect((await reweb.get("/api/trending?period=week")).body.items).toHaveLength(SAMPLE_PAGES.length);
    const month = (await reweb.get("/api/trending?period=month")).body.items;
    expect(month).toHaveLength(SAMPLE_PAGES.length + EARLIER_SAMPLE_PAGES.length);
  });
});
