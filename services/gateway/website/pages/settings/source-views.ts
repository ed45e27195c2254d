import { type Child, h } from "hastscript";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import type { SampleEntry, Source, SourcePreview } from "../../../../../shared/contracts/sources.ts";
import { note } from "../../components/entry.ts";
import {
  button,
  confirmButton,
  field,
  hiddenFields,
  postForm,
  TRANSIENT_INPUT,
  URL_INPUT,
} from "../../components/forms.ts";
import { emptyState, externalLink, pluralize, shownTitle, timeAgo } from "../../components/text.ts";
import type { Fields } from "../../context.ts";
import { shownHost } from "../../readable-host.ts";
import { inVisitorsWords } from "../../visitors-words.ts";
import { editingFields } from "./source-rules.ts";

export const SOURCES_PATH = "/settings/sources";

const IN_TEXT = "Share the first outside link in each post's text";

/** Enter presses the first button, which only previews. `more` goes after it. */
export function connectForm(typed: Fields, label: string, ...more: Child[]) {
  const isInText = typed("link") === "body";
  return postForm(
    SOURCES_PATH,
    {},
    field("Feed or page", "url", {
      ...URL_INPUT,
      ...TRANSIENT_INPUT,
      value: typed("url"),
      required: true,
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
    h("p.buttons", button(label, { className: "quiet" }), ...more),
  );
}

/** `connected` are the member's sources of this same feed, and `replaceable` the one whose rules the form changes. */
export function previewPanel(feed: SourcePreview, connected: Source[], replaceable: Source | undefined) {
  const { url, sample } = feed;
  return h("section", [
    h("h2", `How ${shownHost(url)} would read`),
    connected.length > 0
      ? connectedAlready(connected, replaceable)
      : h(
          "p",
          "This feed is not connected yet. Connecting publishes the entries that it gains from now on, and none of these.",
        ),
    sample.length > 0 ? sampleList(sample) : nothingToShare(feed),
    skippedSentence(feed),
  ]);
}

function connectedAlready(connected: Source[], replaceable: Source | undefined) {
  const isSingledOut = (source: Source) => source === replaceable && connected.length > 1;
  return [
    h("p", h("strong", "This feed is connected already."), " It shares:"),
    h(
      "ul.steps",
      connected.map((source) => h("li", rulesOf(source), isSingledOut(source) ? " (you are changing this one)" : "")),
    ),
    replaceable
      ? h(
          "p",
          "New rules apply to later entries only. Your rewebs stay, and Preview an import offers the entries that it has now.",
        )
      : h(
          "p",
          'To change one of these, press "Change its rules" in ',
          h("a", { href: SOURCES_PATH }, "your sources"),
          ".",
        ),
  ];
}

/** These belong in `connectForm`, so that they send the fields as they are on the screen. */
export function connectButtons(connected: Source[], replaceable: Source | undefined) {
  const formAction = `${SOURCES_PATH}/connect`;
  if (connected.length === 0) return button("Connect this feed", { formAction });
  // Beside a source that takes every entry, a tag would filter nothing.
  const canAdd = connected.every(({ tag }) => tag !== null);
  return [
    hiddenFields(connected.map(({ id }) => ["connected", id])),
    hiddenFields(replaceable ? Object.entries(editingFields(replaceable)) : []),
    replaceable && button("Replace its rules", { formAction: `${SOURCES_PATH}/rules` }),
    canAdd
      ? button("Add as another source", { formAction, className: "quiet", name: "beside", value: "1" })
      : undefined,
  ];
}

function rulesOf({ link, tag }: Source) {
  return [link === "body" ? "The link in each post's text" : "Each entry's link", tag && `, if tagged ${tag}`];
}

function nothingToShare(feed: SourcePreview) {
  return emptyState("None of its entries would be shared", adviceForNothing(feed));
}

function adviceForNothing({ link, tag, skipped }: SourcePreview): string {
  if (skipped.untagged > 0)
    return `None that has a link to share is tagged "${tag}". Check the tag below, or keep it for later entries.`;
  if (link === "entry" && skipped.no_link > 0) return `If its links are inside its posts, tick "${IN_TEXT}" below.`;
  return "You can still connect it, for the entries that it gains later.";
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
  const rulesFields = { url, link, tag: tag ?? "", ...editingFields(source) };
  const action = (name: string, label: string, className: string) =>
    postForm(`${SOURCES_PATH}/${name}`, { id }, button(label, { className }));
  return h("li.entry.connected-source", [
    h("h3.title", shownHost(url)),
    h("p.source", rulesOf(source)),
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
      postForm(SOURCES_PATH, rulesFields, button("Change its rules", { className: "quiet small" })),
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
