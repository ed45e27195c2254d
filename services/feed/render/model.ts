import type { Reweb } from "../../../shared/contracts/records.ts";
import type { Utf8 } from "./utf8.ts";

/** What an item says, apart from who else shares its page. */
export interface ItemContent extends Omit<Reweb, "id" | "site_id" | "site_url" | "import_id"> {
  /** The reweb's id and its site. An item that stands for a page has neither. */
  id?: string;
  site_url?: string;
  note_html: string | null;
}

/** The stored parts of an RSS item: its XML before and after the count, and its link as a query string. */
export interface RssFragments<Text = Utf8> {
  rss_head: Text;
  rss_tail: Text;
  link_query: string;
}

export interface Item {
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
  /** The same for every format and page of the feed. */
  id: string;
  selfUrl: string;
  nextUrl: string | undefined;
  items: Item[];
}
