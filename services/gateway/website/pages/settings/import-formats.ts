const NAMES = new Map([
  ["netscape", "Browser bookmarks"],
  ["pocket-csv", "Pocket's CSV"],
  ["pocket-html", "Pocket's or Instapaper's HTML"],
  ["pinboard-json", "Pinboard's JSON"],
  ["pinboard-xml", "Pinboard's XML"],
  ["karakeep", "Karakeep's export"],
  ["csv", "CSV"],
  ["json", "JSON"],
  ["rss", "RSS feed"],
  ["atom", "Atom feed"],
  ["json-feed", "JSON feed"],
  ["url-list", "List of links"],
  ["reweb", "reweb's JSON"],
]);

/** What a visitor would call an import's `format`. */
export function formatName(format: string): string {
  return NAMES.get(format) ?? format;
}
