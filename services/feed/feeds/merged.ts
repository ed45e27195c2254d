import { h } from "hastscript";
import { feedApi } from "../../../shared/contracts/feed.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cleanTags } from "../../../shared/contracts/text.ts";
import { readQuery } from "../../../shared/http/input.ts";
import { parseSiteUrl, siteName } from "../../../shared/links/site.ts";
import { nameDigestOf, siteTopic } from "../cache/topics.ts";
import { readItems } from "../queries.ts";
import type { ItemContent } from "../render/model.ts";
import { htmlOf } from "../render/note.ts";
import { type FeedRequest, newestFirst, pageContent, toFeedPage } from "./feed.ts";

const REWEBS_PER_SITE = 200;

export function mergedFeed(url: string): FeedRequest {
  const { site: given, min, ...options } = readQuery(url, feedApi.getMergedFeed.query);
  const names = [...new Set(given.map((site) => siteName(parseSiteUrl(site))))].sort();
  if (names.length > LIMITS.mergedSites) {
    const detail = `This asks for ${names.length} sites. Merge ${LIMITS.mergedSites} or fewer in one feed.`;
    throw new Problem(422, "too_many_sites", detail);
  }
  const parameters = names.map((name): [string, string] => ["site", name]);
  if (min > 1) parameters.push(["min", String(min)]);
  const threshold = Math.min(min, LIMITS.mergedSites + 1);

  return {
    path: "/feed/merged",
    parameters,
    options,
    costly: true,
    async read({ sql, publicUrl }) {
      const digests = names.map(nameDigestOf);
      // A page is dated by the reweb that brought it up to `min` sites.
      const items = sql`
        select item.*, page_at, page_by from (
          select ids, at as page_at, id as page_by from (
            select (array_agg(at order by at, id))[${threshold}] as at, (array_agg(id order by at, id))[${threshold}] as id, array_agg(id) as ids
            from unnest(${digests}::text[]) digest,
              lateral (select site_id from feed.sites where name_digest = digest and profile is not null limit 1) site,
              lateral (
                select page_id, at, id from feed.items where site_id = site.site_id and not imported
                order by at desc, id desc limit ${REWEBS_PER_SITE}
              ) latest
            group by page_id
          ) pages where ${newestFirst(sql, options)}
        ) shown, unnest(ids) shown_id, lateral (select * from feed.items where id = shown_id limit 1) item`;
      const result = await readItems(sql, {
        items,
        order: sql`page_at desc, page_by desc`,
        topics: digests.map(siteTopic),
        skipLonePages: true,
      });

      const byPage = new Map<string, ItemContent[]>();
      const pages = result.items.toReversed().flatMap(({ id, at, count, latestSharers, content }) => {
        const reweb = content();
        const rewebs = byPage.get(reweb.page_id) ?? [];
        byPage.set(reweb.page_id, rewebs);
        rewebs.push(reweb);
        if (rewebs.length !== threshold) return [];
        return [{ id, at, count, sharers: latestSharers, content: () => combineRewebs(reweb, rewebs) }];
      });
      const channel = { title: titleOf(names), link: publicUrl, description: `Pages rewebbed by ${names.join(", ")}` };
      return toFeedPage(channel, { ...result, items: pages.reverse() }, options);
    },
  };
}

function titleOf(names: string[]): string {
  return `Rewebs by ${names.length > 3 ? `${names.length} sites` : names.join(", ")}`;
}

/** Makes one item of a page's rewebs, given earliest first, with each note under its site's name. */
function combineRewebs(qualifying: ItemContent, rewebs: ItemContent[]): ItemContent {
  const noted = rewebs.filter(({ note }) => note !== null);
  const byline = ({ site_url = "" }: ItemContent) =>
    htmlOf(h(null, h("p", h("a", { href: site_url }, siteName(site_url)), ":")));
  return {
    ...pageContent(qualifying),
    url: rewebs[0]?.url ?? qualifying.url,
    title: rewebs.find(({ title }) => title)?.title ?? null,
    enclosure: rewebs.find(({ enclosure }) => enclosure)?.enclosure ?? null,
    tags: cleanTags(rewebs.flatMap(({ tags }) => tags)),
    note: noted.map(({ site_url = "", note }) => `${siteName(site_url)}: ${note}`).join("\n\n") || null,
    note_html: noted.map((reweb) => `${byline(reweb)}\n${reweb.note_html}`).join("\n") || null,
  };
}
