import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";
import type { Profile } from "../../../shared/contracts/records.ts";
import { siteName } from "../../../shared/links/site.ts";

/** A subscription list with the reweb feed of each site. */
export function opmlOf(title: string, profiles: Profile[]): string {
  const outlines = profiles.flatMap((profile) => {
    const text = profile.title ?? siteName(profile.site_url);
    return [
      "\n",
      x("outline", { type: "rss", text, title: text, xmlUrl: profile.feed_url, htmlUrl: profile.site_url }),
    ];
  });
  const opml = x("opml", { version: "2.0" }, x("head", x("title", title)), x("body", outlines, "\n"));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${toXml(opml, { closeEmptyElements: true, tightClose: true })}\n`;
}
