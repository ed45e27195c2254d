import { h } from "hastscript";
import type { Permalink } from "../../../../shared/contracts/permalinks.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { cut, oneLine } from "../../../../shared/contracts/text.ts";
import { feedUrl } from "../../../../shared/links/site.ts";
import { fullerViaUrl } from "../../../../shared/links/via.ts";
import { pathWithId } from "../api-client.ts";
import { countLink, entryFooter, isOwner, note, summary, via } from "../components/entry.ts";
import { followButton } from "../components/member.ts";
import { noteText } from "../components/note.ts";
import { avatar, date, externalLink, shownTitle } from "../components/text.ts";
import { mentionNotice } from "../components/webmentions.ts";
import { type Context, currentPath, type Page, type Routes, viewerOf } from "../context.ts";
import type { Entry } from "../entries.ts";
import { wordsOf } from "../languages.ts";
import { readFollowCounts } from "../members.ts";
import { sitePath, tagPath } from "../paths.ts";
import { shownHost, shownName } from "../readable-host.ts";

const PREVIEW_LENGTH = 200;

async function readPermalink({ api, url }: Context): Promise<Permalink> {
  const id = url.pathname.slice("/r/".length).replace(/\/$/, "");
  try {
    return await api.get<Permalink>(pathWithId("/api/permalinks", id));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    if (error.status === 410) throw new Problem(410, error.code, "This reweb has been removed.");
    if (error.status >= 429) throw error;
    throw new Problem(404, error.code, "There is no reweb at this address. Check it for a typo.");
  }
}

function toEntry(reweb: Permalink): Entry {
  const { id, url, tags, at, count } = reweb;
  return {
    ...{ id, url, tags, at, count },
    siteUrl: reweb.author.site_url,
    title: reweb.title ?? url,
    note: reweb.note ?? "",
    noteHtml: reweb.note_html ?? undefined,
    summary: reweb.summary ?? undefined,
    via: reweb.via ?? undefined,
    viaUrl: fullerViaUrl(reweb),
    postUrl: reweb.post_url ?? undefined,
    sharers: [],
    sharedBy: [],
  };
}

/** The Wayback Machine answers this address with its copy nearest to that time. */
function archiveUrl({ url, at }: Entry): string {
  return `https://web.archive.org/web/${at.replace(/\D/g, "").slice(0, 14)}/${url}`;
}

function authorCard({ site_url, title, image_url }: Permalink["author"]) {
  return h("div.member.p-author.h-card", [
    avatar(site_url),
    h("div", [
      h("a.p-name", { href: sitePath(site_url), ...wordsOf(site_url) }, title ?? shownName(site_url)),
      title && h("p.source", shownName(site_url)),
    ]),
    h("data.u-url", { value: site_url }),
    image_url && h("data.u-photo", { value: image_url }),
  ]);
}

async function permalinkPage(context: Context): Promise<Page> {
  const reweb = await readPermalink(context);
  const entry = toEntry(reweb);
  const { siteUrl, url } = entry;
  const title = shownTitle(entry);
  const viewer = viewerOf(context);
  const [counts] = viewer ? await readFollowCounts(context, [siteUrl]) : [];
  const mention = isOwner(viewer, siteUrl) ? await mentionNotice(context.api, reweb.id) : undefined;
  const author = reweb.author.title ?? shownName(siteUrl);
  const said = oneLine(entry.noteHtml ? noteText(entry.noteHtml) : (entry.summary ?? shownHost(url)));
  const description = `Rewebbed by ${author}: ${said}`;
  const shortened = cut(description, PREVIEW_LENGTH);
  return {
    title: `${title}, rewebbed by ${author}`,
    feed: feedUrl(context.publicUrl, siteUrl),
    preview: {
      type: "article",
      title,
      description: shortened === description ? description : `${shortened}…`,
      url: reweb.permalink,
    },
    main: h("article.h-entry.single", [
      h(
        "div.section-head",
        authorCard(reweb.author),
        followButton(siteUrl, counts?.followed ?? false, viewer, currentPath(context)),
      ),
      h("p.source", shownHost(url)),
      h(
        "h1.page-title.p-name",
        { dir: "auto" },
        // A receiver of the Webmention looks for its page's own address here, and would not know an alias.
        externalLink(reweb.page_url ?? url, title, entry.note ? "u-bookmark-of" : "u-repost-of"),
      ),
      summary(entry),
      note(entry),
      entryFooter(entry, viewer, tagPath, countLink(entry)),
      h("p.source.after-list", [
        h("a.u-url.u-uid", { href: reweb.permalink }, date(entry.at, "dt-published")),
        via(entry),
        " · ",
        externalLink(archiveUrl(entry), "The Internet Archive's copy from that date"),
      ]),
      mention,
    ]),
  };
}

export const permalinkRoutes: Routes = { "/r/{id}": { GET: permalinkPage } };
