import type { JsonFeed } from "../../../shared/contracts/feed.ts";
import type { OwnReweb } from "../../../shared/contracts/ingest.ts";
import type { TagCount } from "../../../shared/contracts/tags.ts";
import { fullerViaUrl } from "../../../shared/links/via.ts";
import type { Api, List } from "./api-client.ts";
import { withQuery } from "./paths.ts";

const PAGE_SIZE = "30";

/** A reweb or page in a list, read from a feed or from ingest. Only feeds give `count`, `sharers` and `noteHtml`. */
export interface Entry {
  id: string;
  siteUrl: string;
  url: string;
  title: string;
  note: string;
  noteHtml?: string;
  tags: string[];
  via?: string;
  /** Where it says more than `via`. */
  viaUrl?: string;
  postUrl?: string;
  at: string;
  count?: number;
  sharers: string[];
  summary?: string;
  /** For a page in trending or a timeline: its earliest sharers, with what they said. */
  sharedBy: Sharer[];
  /** Only ingest gives these. */
  imported?: boolean;
  blocked?: boolean;
}

export interface Sharer {
  siteUrl: string;
  note: string;
  noteHtml?: string;
  permalink: string;
}

export async function readFeed(api: Api, path: string, query: Record<string, string>): Promise<List<Entry>> {
  const { items, next_url } = await api.get<JsonFeed>(withQuery(path, { format: "json", limit: PAGE_SIZE, ...query }));
  return {
    items: items.map(({ _reweb: social, ...item }) => ({
      id: social.id ?? "",
      siteUrl: item.authors?.[0]?.url ?? "",
      url: item.url,
      title: item.title,
      note: item.content_text,
      noteHtml: item.content_html,
      tags: item.tags ?? [],
      via: social.via,
      viaUrl: social.via_url,
      postUrl: social.post_url,
      at: item.date_published,
      count: social.count,
      sharers: social.rewebbed_by.map(({ site_url }) => site_url),
      summary: social.summary,
      sharedBy: (social.shared_by ?? []).map(({ site_url, note, note_html, permalink }) => ({
        siteUrl: site_url,
        note: note ?? "",
        noteHtml: note_html ?? undefined,
        permalink,
      })),
    })),
    next_cursor: next_url ? new URL(next_url).searchParams.get("cursor") : null,
  };
}

export async function readOwnRewebs(api: Api, query: Record<string, string>): Promise<List<Entry>> {
  const list = await api.get<List<OwnReweb>>(withQuery("/api/rewebs", { limit: PAGE_SIZE, ...query }));
  const items = list.items.map(
    ({ id, site_url, url, title, note, tags, via, via_url, post_url, at, import_id, blocked }) => ({
      id,
      siteUrl: site_url,
      url,
      title: title ?? url,
      note: note ?? "",
      tags,
      via: via ?? undefined,
      viaUrl: fullerViaUrl({ via, via_url }),
      postUrl: post_url ?? undefined,
      at,
      sharers: [],
      sharedBy: [],
      imported: import_id !== null,
      blocked,
    }),
  );
  return { ...list, items };
}

/** The signed-in member's most used tags. */
export async function readOwnTags(api: Api, limit: number): Promise<TagCount[]> {
  return (await api.get<{ items: TagCount[] }>(`/api/tags?limit=${limit}`)).items;
}
