import { h } from "hastscript";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import type { SampleEntry, Source, SourcePreview } from "../../../../../shared/contracts/sources.ts";
import { note } from "../../components/entry.ts";
import { button, confirmButton, field, postForm, URL_INPUT } from "../../components/forms.ts";
import { emptyState, externalLink, pluralize, shownTitle, timeAgo } from "../../components/text.ts";
import type { Fields } from "../../context.ts";
import { shownHost } from "../../readable-host.ts";
import { inVisitorsWords } from "../../visitors-words.ts";

export const SOURCES_PATH = "/settings/sources";

const IN_TEXT = "Share the first outside link in each post's text";

export function connectForm(typed: Fields, label: string) {
  const isInText = typed("link") === "body";
  return postForm(
    SOURCES_PATH,
    {},
    field("Feed or page", "url", {
      ...URL_INPUT,
      value: typed("url"),
      required: true,
      autoComplete: "off",
      hint: "Only you are shown this address, so it may have a token in it.",
    }),
    h("label.choice", [
      h("input", { type: "checkbox", name: "link", value: "body", checked: isInText }),
      h("span", IN_TEXT, h("span.source", "For Mastodon, and for a blog whose feed links to its own posts.")),
    ]),
    field("Only entries with this tag", "tag", {
      value: typed("tag"),
      autoCapitalize: "none",
      hint: "Leave it empty to share every entry.",
    }),
    h("p.buttons", button(label, { className: "quiet" })),
  );
}

export function previewPanel(feed: SourcePreview) {
  const { url, link, tag, sample } = feed;
  return h("section", [
    h("h2", `How ${shownHost(url)} would read`),
    h("p", "Nothing is connected yet. Connecting publishes the entries that it gains from now on, and none of these."),
    sample.length > 0 ? sampleList(sample) : nothingToShare(feed),
    skippedSentence(feed),
    postForm(`${SOURCES_PATH}/connect`, { url, link, tag: tag ?? "" }, h("p.buttons", button("Connect this feed"))),
  ]);
}

function nothingToShare({ link, skipped }: SourcePreview) {
  const advice =
    link === "entry" && skipped.no_link > 0
      ? `If its links are inside its posts, tick "${IN_TEXT}" below.`
      : "You can still connect it, for the entries that it gains later.";
  return emptyState("None of its entries would be shared", advice);
}

function sampleList(sample: SampleEntry[]) {
  return h("ul.entries", sample.map(sampleItem));
}

function sampleItem(entry: SampleEntry) {
  const { url, title, tags, post_url } = entry;
  const tagLabels = tags.map((tag) => h("span.tag", { dir: "auto" }, tag));
  return h("li.entry", [
    h("p.source", shownHost(url), post_url && h("span", " · ", externalLink(post_url, "your post"))),
    h("h3.title", { dir: "auto" }, externalLink(url, shownTitle({ url, title }))),
    title ? undefined : h("p.hint", "The page's own title will be fetched."),
    entry.note && note({ note: entry.note }),
    tags.length > 0 ? h("div.foot", h("div.tags", tagLabels)) : undefined,
  ]);
}

function skippedSentence({ skipped }: SourcePreview) {
  const reasons = [
    [skipped.private, "private or private-looking"],
    [skipped.no_link, "without an outside link"],
    [skipped.untagged, "without the tag"],
  ] as const;
  const parts = reasons
    .filter(([count]) => count > 0)
    .map(([count, reason]) => `${pluralize(count, "entry", "entries")} ${reason}`);
  return parts.length > 0 ? h("p.hint.after-list", `Left out: ${parts.join("; ")}.`) : undefined;
}

export function sourceItem(source: Source) {
  const { id, url, link, tag, sample } = source;
  const action = (name: string, label: string, className: string) =>
    postForm(`${SOURCES_PATH}/${name}`, { id }, button(label, { className }));
  return h("li.entry.connected-source", [
    h("h3.title", shownHost(url)),
    h("p.source", link === "body" ? "The link in each post's text" : "Each entry's link", tag && `, if tagged ${tag}`),
    state(source),
    h("details", [
      h("summary", "Its address and latest entries"),
      h("p.address", h("code", url)),
      sample.length > 0 ? sampleList(sample) : undefined,
      skippedSentence(source),
    ]),
    h("div.row", [
      action("check", "Check now", "quiet small"),
      action("import", "Preview an import", "quiet small"),
      confirmButton("Disconnect", "Its rewebs stay.", action("disconnect", "Disconnect this source", "danger")),
    ]),
  ]);
}

function state({ error, held_back, checked_at, last_added_at }: Source) {
  const checked = ["Checked ", timeAgo(checked_at), ". "];
  if (error)
    return h(
      "p.notice.error",
      h("strong", "Needs a look. "),
      inVisitorsWords(error),
      " ",
      checked,
      "reweb goes on checking.",
    );

  const added = last_added_at ? ["It last added a reweb ", timeAgo(last_added_at), "."] : ["No new entry so far."];
  const heldBack =
    ` ${held_back} earlier entries were not published, because more than ${LIMITS.sourceNewEntries} came at once. ` +
    "Preview an import to choose among them.";
  return h("p", h("strong", "Working. "), checked, added, held_back > 0 ? heldBack : undefined);
}
