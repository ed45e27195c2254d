import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";

export interface SampleItem {
  link: string;
  guid?: string;
  title?: string;
  html?: string;
  tag?: string;
  date?: string;
}

/** A sample RSS feed of the site at `home`, with the items in the order given. */
export function rssOf(items: SampleItem[], home = "https://blog.example/"): string {
  const elements = items.map(({ link, guid = link, title = "A page", html, tag, date }) =>
    x("item", [
      x("title", title),
      x("link", link),
      x("guid", { isPermaLink: "false" }, guid),
      html ? x("description", html) : undefined,
      tag ? x("category", tag) : undefined,
      date ? x("pubDate", date) : undefined,
    ]),
  );
  return toXml(x("rss", { version: "2.0" }, x("channel", x("title", "Links"), x("link", home), elements)));
}
