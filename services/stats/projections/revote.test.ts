import { randomUUID } from "node:crypto";
import { beforeEach, expect, it } from "vitest";
import { PERIODS, type Reweb } from "../../../shared/contracts/records.ts";
import { transaction } from "../../../shared/database/connect.ts";
import { registrableDomain } from "../../../shared/links/domain.ts";
import { type VotingRules, votingRules } from "../../../shared/links/voters.ts";
import { hoursAgo, project, sampleReweb, useIdleDatabase } from "../../../test/support/sample-rewebs.ts";
import { trendingPages } from "../queries.ts";
import { countingBy, statsFromIngest } from "./counts.ts";
import { revoteSome } from "./revote.ts";

const database = useIdleDatabase();

const FIRST_RELEASE: VotingRules = {
  sharedHosts: [],
  voterOf: (url) => ({ name: registrableDomain(url), sharedHost: null }),
};

function sharedBy(sites: string[], url: string, fields: Partial<Reweb>): Reweb[] {
  return sites.map((site) => sampleReweb(`https://${site}`, url, fields));
}

const tenants = (length: number, pattern: string) => Array.from({ length }, (_, n) => pattern.replace("*", `t${n}`));

const REWEBS = [
  ...sharedBy(tenants(5, "*.neocities.org"), "https://pages.example/five", { title: "five" }),
  ...sharedBy(tenants(9, "*.pages.dev"), "https://pages.example/free", { title: "free", at: hoursAgo(1) }),
  ...sharedBy(["t0.pages.dev"], "https://t0.pages.dev/own", { title: "own" }),
  ...sharedBy(["t0.substack.com"], "https://open.substack.com/pub/t0/p/own", { title: "own" }),
  ...sharedBy(tenants(2, "*.neocities.org"), "https://t0.neocities.org/a", { title: "neighbour" }),
  ...sharedBy(["t1.neocities.org"], "https://t0.neocities.org/b", { title: "import", import_id: randomUUID() }),
  ...sharedBy(tenants(4, "club.example/~*"), "https://club.example/~t0/a", { title: "club", at: hoursAgo(30) }),
];

/** Ingest's log, served three events at a time. It begins with a deleted reweb, and an earlier state of each other. */
const LOG = [
  sampleReweb("https://gone.neocities.org", "https://pages.example/gone", { title: "gone" }),
  ...REWEBS.map((reweb) => ({ ...reweb, title: "draft" })),
  ...REWEBS,
].map((data) => ({ type: "reweb.ingest.item.updated", data }));

async function request(_subject: string, body: string): Promise<string> {
  const after = Number(JSON.parse(body).after);
  const through = Math.min(after + 3, LOG.length);
  return JSON.stringify({ events: LOG.slice(after, through), through: String(through), more: through < LOG.length });
}

async function scores(period: "day" | "week" = "week"): Promise<Record<string, number>> {
  const { items } = await trendingPages(database.sql, period, 100);
  return Object.fromEntries(items.map(({ title, score }) => [title, score]));
}

async function revote(rules: VotingRules): Promise<void> {
  while (await revoteSome(database.sql, { request }, rules)) {
    const shown = Object.keys(await scores());
    expect(shown).toContain("five");
    expect(shown.filter((title) => ["draft", "gone", "import", "own"].includes(title))).toEqual([]);
  }
}

async function rebuild(rules: VotingRules): Promise<void> {
  await transaction(database.sql, statsFromIngest.clear);
  const steps = REWEBS.map((reweb) => ({ reweb }));
  await project(database.sql, countingBy(rules), steps);
}

const lists = () => Promise.all(PERIODS.map((period) => trendingPages(database.sql, period, 100)));

beforeEach(async () => {
  await rebuild(FIRST_RELEASE);
  await database.sql`update stats.revoting set rules = null`;
});

it("applies the rules to stored rewebs after an upgrade and a changed setting, as a rebuild would", async () => {
  expect(await scores()).toEqual({ five: 1, free: 9 });

  await revote(votingRules());
  expect(await scores()).toEqual({ five: 3, free: 3, neighbour: 1 });

  const withClub = votingRules(["club.example"]);
  await revote(withClub);
  expect(await scores()).toEqual({ five: 3, free: 3, neighbour: 1, club: 2 });
  expect(await scores("day")).toEqual({ five: 3, free: 3, neighbour: 1 });

  const revoted = await lists();
  await rebuild(withClub);
  expect(await lists()).toEqual(revoted);
  expect(await revoteSome(database.sql, { request }, withClub)).toBe(false);

  await revote(votingRules());
  expect(await scores()).toEqual({ five: 3, free: 3, neighbour: 1 });
});

it("counts tenants again after the previous release has let votes lapse", async () => {
  await revote(votingRules());

  // This is what its timer does. It knows only each page's number of voters.
  await database.sql`update stats.windows set horizon = ${hoursAgo(0.5)} where period = 'day'`;
  await database.sql`update stats.pages set day = 0 where day = 9`;
  await revote(votingRules());

  const fresh = sampleReweb("https://new.pages.dev", "https://pages.example/free", { title: "free" });
  const other = { ...fresh, id: randomUUID(), site_url: "https://other.example" };
  await project(database.sql, statsFromIngest, [{ reweb: fresh }, { reweb: other }]);
  expect(await scores("day")).toMatchObject({ free: 2 });
  expect(await scores("week")).toMatchObject({ free: 5 });
});
