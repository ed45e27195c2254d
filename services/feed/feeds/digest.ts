import { type DigestPeriod, feedApi, type Sharer } from "../../../shared/contracts/feed.ts";
import { cut } from "../../../shared/contracts/text.ts";
import { onlyRow, type Sql } from "../../../shared/database/connect.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { digestTopic, HIDDEN_DOMAINS, TODAY } from "../cache/topics.ts";
import { rankFollowed } from "../digests/home.ts";
import { PERIOD_MS } from "../digests/periods.ts";
import { isHidden, type Ranking } from "../digests/ranking.ts";
import { inGoodStanding, readItems, rebuildingProblem } from "../queries.ts";
import { excerptHtml } from "../render/body.ts";
import type { Digest, DigestPage, ItemContent } from "../render/model.ts";
import type { FeedRequest, ReadContext } from "./feed.ts";
import { readFollowed } from "./followed.ts";
import { cursorInvalid } from "./problems.ts";
import { describePage } from "./shared-page.ts";
import { titleOn } from "./titles.ts";

/** A digest has up to 100 notes, so a note whose HTML is longer than this shows as the start of its text. */
const LONGEST_NOTE_HTML = 1500;
const EXCERPT_LENGTH = 500;

const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "UTC" });

export function digestFeed(url: string): FeedRequest {
  const { period, home: given, ...options } = readQuery(url, feedApi.getDigestFeed.query);
  const home = given === undefined ? undefined : parseSiteUrl(given);
  const before = options.cursor === undefined ? Number.POSITIVE_INFINITY : parseCursor(options.cursor);
  const parameters: FeedRequest["parameters"] = [["period", period]];
  if (home) parameters.push(["home", siteName(home)]);

  return {
    path: "/feed/digest",
    parameters,
    options,
    namePlace: { parameter: "home" },
    costly: true,
    async read(context) {
      const { sql, publicUrl } = context;
      const { rankings, topics, scope } = await readRankings(context, period, home);
      const remaining = rankings.filter(({ start, pages }) => start < before && pages.length > 0);
      const shown = remaining.slice(0, options.limit);
      const ids = shown.map(({ pages }) => pages.flatMap(({ ids }) => ids));
      const places = ids.flatMap((ofPeriod, place) => ofPeriod.map(() => place));
      const result = await readItems(sql, {
        items: sql`
          select item.*, place from unnest(${ids.flat()}::uuid[], ${places}::int[]) as named (id, place),
            lateral (select * from feed.items where id = named.id and ${inGoodStanding(sql)} limit 1) item`,
        order: sql`place`,
        topics: [HIDDEN_DOMAINS, ...topics],
      });
      const rewebs = new Map(result.items.map(({ id, content }) => [id, content()]));
      const items = shown.flatMap(({ start, pages }): Digest[] => {
        const listed = listPages(publicUrl, pages, rewebs);
        if (listed.length === 0) return [];
        const heading = {
          ...headingOf(publicUrl, period, start, home),
          guid: `reweb:digest:${scope}${period}:${dateOf(start)}`,
        };
        return [{ ...heading, at: start + PERIOD_MS[period], pages: listed }];
      });
      const hasMore = items.length > 0 && (result.cut || remaining.length > shown.length);
      const cursorAfter = (count: number) => dateOf((items[count - 1]?.at ?? 0) - PERIOD_MS[period]);
      return { ...result, channel: channelOf(context, period, home), items, hasMore, cursorAfter };
    },
  };
}

/** `scope` keeps the guids of one member's digests apart from any other's. */
async function readRankings(context: ReadContext, period: DigestPeriod, home: string | undefined) {
  const { sql } = context;
  if (home) {
    const followed = await readFollowed(context, home);
    const rankings = await rankFollowed(sql, period, followed, (await readStored(sql, null)).hidden, context.voting);
    return { rankings, topics: [TODAY, ...followed.topics], scope: `${followed.followerId}:` };
  }
  const { hidden, rankings } = await readStored(sql, period);
  // A newly hidden domain or page goes at once, before its periods have been ranked again.
  const visible = (rankings ?? []).map(({ start, pages }) => ({
    start,
    pages: pages.filter((page) => !isHidden(page, hidden)),
  }));
  return { rankings: visible, topics: [digestTopic(period)], scope: "" };
}

async function readStored(sql: Sql, period: DigestPeriod | null) {
  const row = onlyRow(
    await sql<{ rebuilding: boolean; hidden: string[]; rankings: Ranking[] | null }[]>`
      select bool_or(rebuilding) as rebuilding, (select domains || pages from feed.hidden) as hidden,
             (select rankings from feed.digests where period = ${period})
      from feed.checkpoints`,
  );
  if (row.rebuilding) throw rebuildingProblem();
  return row;
}

/** A ranking holds only ids, so whatever has been deleted since it was made is missing from `rewebs`. */
function listPages(publicUrl: string, pages: Ranking["pages"], rewebs: Map<string, ItemContent>): DigestPage[] {
  return pages.flatMap(({ ids, count }) => {
    const [first, ...others] = ids.flatMap((id) => rewebs.get(id) ?? []);
    if (!first) return [];
    const page = describePage(publicUrl, [first, ...others]);
    return [{ ...page, title: page.title ?? page.url, count, shared_by: page.shared_by.map(withShortNote) }];
  });
}

function withShortNote(sharer: Sharer): Sharer {
  if (!sharer.note || (sharer.note_html?.length ?? 0) <= LONGEST_NOTE_HTML) return sharer;
  const note = cut(sharer.note, EXCERPT_LENGTH);
  return { ...sharer, note: `${note}…`, note_html: excerptHtml(note) };
}

function headingOf(publicUrl: string, period: DigestPeriod, start: number, home: string | undefined) {
  const when = period === "day" ? DATE.format(start) : `the week of ${DATE.format(start)}`;
  // Some readers take items with one link for the same item.
  const url = `${publicUrl}/${home ? "" : `?period=${period}`}#digest-${dateOf(start)}`;
  return { title: `${home ? "Your follows' top pages" : "Top pages"} for ${when}`, url };
}

function channelOf({ publicUrl, instanceName }: ReadContext, period: DigestPeriod, home: string | undefined) {
  const kind = period === "day" ? "Daily digest" : "Weekly digest";
  const title = home ? titleOn(instanceName, `${kind} for ${siteName(home)}`) : `${kind} of ${instanceName}`;
  const among = home ? `the sites that ${siteName(home)} follows` : "all sites";
  return { title, link: publicUrl, description: `Each ${period}'s most shared pages, among ${among}` };
}

function dateOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

function parseCursor(cursor: string): number {
  const time = /^\d{4}-\d\d-\d\d$/.test(cursor) ? Date.parse(cursor) : Number.NaN;
  if (Number.isNaN(time)) throw cursorInvalid();
  return time;
}
