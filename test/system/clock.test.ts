import { expect, it } from "vitest";
import { statsFromIngest } from "../../services/stats/projections/counts.ts";
import { beginRebuild } from "../../shared/events/checkpoints.ts";
import { compactLog } from "../../shared/events/log.ts";
import { drained, edit, times, titlesIn } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { useReweb } from "../support/reweb.ts";

// Each test leaves in Postgres what a clock that ran ahead would have written, and then stepped back from.
const reweb = useReweb({ REWEB_RATE_LIMITS: "on" });

async function shareWithTwo(title: string): Promise<void> {
  for (const site of await times(2, () => reweb.addSite()))
    await site.reweb(`https://pages.example/${title}`, { title });
}

function expectTrending(...titles: string[]): Promise<void> {
  return eventually(async () => expect(titlesIn((await reweb.get("/feed/trending")).text).sort()).toEqual(titles));
}

it("gives trending its votes back, and goes on announcing it", async () => {
  await shareWithTwo("Before");
  await expectTrending("Before");
  await reweb.sql`
    with lapsed as (update stats.pages set day = 0, week = 0, month = 0)
    update stats.windows set horizon = now() + interval '1 year', announced_at = now() + interval '1 year'`;
  await shareWithTwo("After");
  await expectTrending("After", "Before");
  for (const period of ["day", "week", "month"]) {
    const read = async () => (await reweb.get(`/api/trending?period=${period}`)).body.items;
    await eventually(async () => expect(await read()).toMatchObject([{ score: 2 }, { score: 2 }]));
  }
});

it("mends the trending feed by a rebuild of stats", async () => {
  await drained(reweb);
  await reweb.sql`update feed.trending set items = '[]'`;
  await reweb.sql`update stats.windows set announced_at = now() + interval '1 year'`;
  await beginRebuild(reweb.sql, statsFromIngest);
  await eventually(async () => expect(titlesIn((await reweb.get("/feed/trending?limit=7")).text)).toHaveLength(2));
});

it("lets a relay's turn lapse, and compacts past an event that is dated ahead", async () => {
  const site = await reweb.addSite();
  const made = await site.reweb("https://pages.example/edited", { title: "Secret" });
  await drained(reweb);
  await reweb.sql`update ingest.log set relay_busy_until = now() + interval '1 year'`;
  await reweb.sql`update ingest.events set time = time + interval '1 year'`;
  await edit(site, made, { title: "Final" });
  await drained(reweb);
  await eventually(async () => {
    await compactLog(reweb.sql, "ingest", 0);
    expect(await reweb.sql`select from ingest.events where data like '%Secret%'`).toHaveLength(0);
  });
});

it.each([1, 120])("ends a quota's window within its length, with %i writes counted", async (used) => {
  const site = await reweb.addSite();
  const { site_id } = await site.reweb("https://pages.example/first", { title: "First" });
  await reweb.sql`update ingest.quotas set used = ${used}, resets_at = now() + interval '1 year' where subject = ${site_id}`;
  const answer = await site.post("/api/rewebs", { url: "https://pages.example/second", title: "Second" });
  expect([answer.status, answer.headers.get("retry-after")]).toEqual(used === 1 ? [201, null] : [429, "60"]);
  expect(await reweb.sql`select from ingest.quotas where resets_at > now() + interval '1 minute'`).toHaveLength(0);
});
