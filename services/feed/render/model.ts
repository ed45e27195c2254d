import type { JsonDigest, Sharer } from "../../../shared/contracts/feed.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import type { Utf8 } from "./utf8.ts";

export interface Body {
  html: string;
  text: string;
}

type RewebField = "guid" | "url" | "page_id" | "title" | "note" | "tags" | "via" | "enclosure" | "at";

/** What an item says, apart from who else shares its page. */
export interface ItemContent extends Pick<Reweb, RewebField> {
  /** The reweb's id and its site. An item that stands for a page has neither. */
  id?: string;
  site_url?: string;
  note_html: string | null;
  /** These four are stored only where a reweb has them. */
  summary?: string | null;
  page_url?: string | null;
  post_url?: string | null;
  via_url?: string | null;
  /** An item that stands for a page has these two. Any other item's body is its note. */
  body?: Body;
  shared_by?: Sharer[];
}

/** The stored parts of an RSS item: its XML before and after the count, and its link as a query string. */
export interface RssFragments<Text = Utf8> {
  rss_head: Text;
  rss_tail: Text;
  link_query: string;
}

export interface Item {
  /** Absent from an item that stands for a page. */
  rewebId?: string;
  /** Milliseconds since 1970. */
  at: number;
  count: number;
  /** The site_url of up to five other sharers, latest first. */
  sharers: string[];
  /** Present when the item was read for RSS and its stored fragments are current. */
  fragments?: RssFragments;
  /** Call it only on an item without `fragments`. */
  content(): ItemContent;
}

export type DigestPage = JsonDigest["items"][number]["_reweb"]["pages"][number];

/** An item that lists one period's top pages. */
export interface Digest {
  guid: string;
  url: string;
  title: string;
  /** The end of the period, in milliseconds since 1970. */
  at: number;
  pages: DigestPage[];
}

export interface Channel {
  title: string;
  link: string;
  description: string;
  language?: string | null;
  copyright?: string | null;
  image_url?: string | null;
  /** The site_url, where the feed is one site's. */
  author?: string;
}

export interface Feed extends Channel {
  publicUrl: string;
  /** The author of a feed that is not one site's. */
  instanceName: string;
  /** The same for every format and page of the feed. */
  id: string;
  selfUrl: string;
  nextUrl: string | undefined;
  /** The WebSub hub that is told when the feed at `selfUrl` changes. */
  hubUrl?: string;
  items: (Item | Digest)[];
}
