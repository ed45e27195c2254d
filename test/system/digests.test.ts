import { randomUUID } from "node:crypto";
import { expect, it, onTestFinished } from "vitest";
import { DAY_MS, periodStart } from "../../services/feed/digests/periods.ts";
import { shareColumns } from "../../services/feed/digests/ranking.ts";
import { setHidden } from "../../services/stats/hiding.ts";
import { jsonDigest } from "../../shared/contracts/feed.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { emit } from "../../shared/events/log.ts";
import type { Member } from "../support/client.ts";
import { drained, times } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { parseHtml, parsersNeed, readWithFeedparser, xmlFaults } from "../support/feed-readers.ts";
import { follow, nameOf } from "../support/following.ts";
import { describeWith } from "../support/needs.ts";
import { useReweb } from "../support/reweb.ts";
import { announceRewebs } from "../support/sample-rewebs.ts";

const reweb = useReweb();
const TODAY = periodStart("day", Date.now());
const THIS_WEEK = periodStart("week", TODAY);

const iso = (time: number) => new Date(time).toISOString();
const daysAgo = (days: number, minute = 0) => iso(TODAY - days * DAY_MS + minute * 60_000);

async function digests(query: string) {
  const { status, text, body } = await reweb.get(`/feed/digest?format=json&${query}`);
  expect(status, text).toBe(200);
  return jsonDigest.parse(body);
}

/** Waits until the digests list just these titles and counts. */
function lists(query: string, expected: string[][]): Promise<void> {
  return eventually(async () => {
    const { items } = await digests(query);
    expect(items.map(({ _reweb }) => _reweb.pages.map(({ title, count }) => `${title} ${count}`))).toEqual(expected);
  });
}

function withdraw({ id, site_id, page_id }: Reweb): Promise<void> {
  return emit(reweb.sql, "ingest", "reweb.ingest.item.deleted", id, { id, site_id, page_id });
}

/** Shares pages named by their titles, until the test ends. */
async function share(site: Member, ...given: (Partial<Reweb> & { title: string })[]): Promise<Reweb[]> {
  const withLinks = given.map((fields) => ({ url: `https://pages.example/${fields.title}`, ...fields }));
  const rewebs = await announceRewebs(reweb.sql, site, withLinks);
  onTestFinished(async () => void (await Promise.all(rewebs.map(withdraw))));
  return rewebs;
}

it("starts a week on Monday, in UTC", () => {
  expect(iso(periodStart("week", Date.parse("2026-03-08T23:59:59.999Z")))).toBe("2026-03-02T00:00:00.000Z");
  expect(iso(periodStart("week", Date.parse("2026-03-09T00:00:00Z")))).toBe("2026-03-09T00:00:00.000Z");
});

it("ranks a finished day by trending's rules, and is changed by deletions and hiding alone", async () => {
  const names = ["reader.example", "a.example", "one.twins.example", "two.twins.example", "b.example"];
  const [reader, a, twin, otherTwin, b] = await Promise.all(names.map((name) => reweb.addSite(name)));
  if (!reader || !a || !twin || !otherTwin || !b) throw new Error("A site is missing");
  const [noted] = await share(
    a,
    { title: "Top", note: "A *secret*", at: daysAgo(1, 0) },
    { title: "Own", url: "https://www.a.example/post", at: daysAgo(1, 1) },
    { title: "Imported", import_id: randomUUID(), at: daysAgo(1, 2) },
    { title: "Advert", url: "https://shop.spam.example/", at: daysAgo(1, 9) },
    { title: "Earlier", at: iso(TODAY - DAY_MS - 1) },
  );
  await share(b, { title: "Top", at: daysAgo(1, 3) }, { title: "Today", at: iso(TODAY) });
  for (const site of [twin, otherTwin]) await share(site, { title: "Twins", at: daysAgo(1, 5) });
  await follow(reader, a, b);
  await lists("", [["Top 2", "Advert 1", "Twins 2"], ["Earlier 1"]]);
  await lists("home=reader.example", [["Top 2", "Advert 1"], ["Earlier 1"]]);

  const before = await digests("");
  const [day] = before.items;
  expect(day).toMatchObject({ id: `reweb:digest:day:${daysAgo(1).slice(0, 10)}`, date_published: iso(TODAY) });
  const body = parseHtml(day?.content_html ?? "");
  expect(body.querySelector("h3")?.textContent).toBe("Top (2 sites)");
  expect(body.textContent).toContain("Shared by a.example and b.example.");
  expect(body.querySelector("blockquote em")?.textContent).toBe("secret");
  await share(twin, { title: "Top", note: "Later" });
  await share(otherTwin, { title: "Top", note: "Imported", import_id: randomUUID(), at: daysAgo(1) });
  await drained(reweb);
  expect(await digests("")).toEqual(before);

  await setHidden(reweb.sql, "spam.example", true);
  await lists("home=reader.example", [["Top 2"], ["Earlier 1"]]);
  if (noted) await withdraw(noted);
  await lists("", [["Twins 2", "Top 1"], ["Earlier 1"]]);
  for (const query of ["", "home=reader.example"]) expect(JSON.stringify(await digests(query))).not.toContain("secret");
  await setHidden(reweb.sql, "spam.example", false);
  await twin.send("DELETE", "/api/me");
  await otherTwin.send("DELETE", "/api/me");
  await lists("", [["Advert 1", "Top 1"], ["Earlier 1"]]);
});

it("shows the top 10 of the latest 14 periods that have any, however far apart, a page at a time", async () => {
  const [reader, site] = await Promise.all([reweb.addSite(), reweb.addSite()]);
  await follow(reader, site);
  const weeksAgo = (weeks: number, minute = 0) => iso(THIS_WEEK - weeks * 7 * DAY_MS + minute * 60_000);
  const busy = Array.from({ length: 12 }, (_, n) => ({ title: `busy${n}`, at: weeksAgo(1, 20 - n) }));
  const quiet = Array.from({ length: 15 }, (_, n) => ({ title: `quiet${n}`, at: weeksAgo(3 + 5 * n) }));
  await share(site, ...busy, ...quiet);
  const line = ({ title }: { title: string }) => `${title} 1`;
  const expected = [busy.slice(0, 10).map(line), ...quiet.slice(0, 13).map((page) => [line(page)])];
  for (const query of ["period=day", "period=week", `period=week&home=${nameOf(reader)}`, `home=${nameOf(reader)}`]) {
    await lists(query, expected);
    const { next_url = "" } = await digests(`${query}&limit=9`);
    await lists(`${query}&cursor=${new URL(next_url).searchParams.get("cursor")}`, expected.slice(9));
  }
});

it("ranks by the start of a long link, wherever that is cut", async () => {
  const [reader, site] = await Promise.all([reweb.addSite(), reweb.addSite("long-links.example")]);
  await follow(reader, site);
  const path = "&".repeat(7000);
  const host = `${"xn--bcher-kva.".repeat(50)}hidden.example`;
  await setHidden(reweb.sql, "hidden.example", true);
  await share(
    site,
    ...["a", "aa", "aaa"].map((title, n) => ({
      title,
      url: `https://b.example/${title}${path}`,
      at: daysAgo(1, -n + 9),
    })),
    { title: "Own", url: `https://long-links.example/${path}`, at: daysAgo(1) },
    { title: "Hidden", url: `https://${host}/${path}`, at: daysAgo(1) },
  );
  for (const query of ["", `home=${nameOf(reader)}`]) await lists(query, [["a 1", "aa 1", "aaa 1"]]);
  const shares = await reweb.sql`select ${shareColumns(reweb.sql)} from feed.items where host = 'b.example'`;
  expect(shares.map(({ link_query }) => link_query.length < 500)).toEqual([true, true, true]);
});

it("refuses bad parameters, and a home that is no member", async () => {
  for (const query of ["period=month", "cursor=x", "cursor=2026-99-99", "home=%3C"]) {
    expect((await reweb.get(`/feed/digest?${query}`)).status, query).toBe(422);
  }
  expect((await reweb.get("/feed/digest?home=nobody.example")).status).toBe(404);
});

describeWith(parsersNeed, "outside parsers", () => {
  it("read a digest of awkward text, in which a long note is cut short", async () => {
    const sites = await times(7, () => reweb.addSite());
    const fields = { title: "<b>]]>&", url: "https://pages.example/?a=1&b=2", note: `a${"&".repeat(4999)}` };
    for (const site of sites) await share(site, { ...fields, at: daysAgo(1) });
    await lists("", [["<b>]]>& 7"]]);
    const [item] = (await digests("")).items;
    expect(item?.content_text).toContain(" and 4 more.");
    expect(item?._reweb.pages[0]?.shared_by[0]?.note).toBe(`a${"&".repeat(499)}…`);
    const texts = [(await reweb.get("/feed/digest")).text, (await reweb.get("/feed/digest?format=atom")).text];
    expect(await Promise.all(texts.map(xmlFaults))).toEqual(["", ""]);
    for (const { fault, entries } of readWithFeedparser(texts)) {
      expect({ fault, entries }).toMatchObject({ fault: "", entries: [{ id: item?.id, title: item?.title }] });
      expect(parseHtml(entries[0]?.html ?? "").querySelector("h3")?.textContent).toBe("<b>]]>& (7 sites)");
    }
  });
});
