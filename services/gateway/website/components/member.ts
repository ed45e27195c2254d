import { type Child, h } from "hastscript";
import { sha256 } from "../../../../shared/contracts/digest.ts";
import { cut } from "../../../../shared/contracts/text.ts";
import { siteName } from "../../../../shared/links/site.ts";
import { returnPath } from "../forms/stamp.ts";
import { wordsOf } from "../languages.ts";
import type { Member } from "../members.ts";
import { sitePath, withQuery } from "../paths.ts";
import { shownName } from "../readable-host.ts";
import { isOwner } from "./entry.ts";
import { button, postForm } from "./forms.ts";
import { avatar, pluralize, tagList, timeAgo } from "./text.ts";

const DESCRIPTION_LENGTH = 160;
const TAGS_SHOWN = 3;

/** The id of a member's row in a list, to which the browser scrolls after a follow. */
export function memberAnchor(siteUrl: string): string {
  return `member-${sha256(siteName(siteUrl)).slice(0, 8)}`;
}

/** Follow or Unfollow. `here` is the path to come back to. Somebody who is signed out is asked for a key first. */
export function followButton(siteUrl: string, followed: boolean, viewer: string | undefined, here: string) {
  if (isOwner(viewer, siteUrl)) return undefined;
  const next = returnPath(here);
  const verb = followed ? "Unfollow" : "Follow";
  const properties = { className: followed ? "small quiet" : "small", ariaLabel: `${verb} ${shownName(siteUrl)}` };
  const href = withQuery("/follow", { site: siteUrl, next });
  if (!viewer) return h("a.button", { href, rel: "nofollow", ...properties }, verb);
  return postForm(followed ? "/unfollow" : "/follow", { site: siteUrl, next }, button(verb, properties));
}

interface RowOptions {
  heading?: "h2" | "h3";
  /** Why this member is in the list. */
  reason?: string;
}

/** A member in a list, with a Follow button if somebody is signed in. */
export function followableRow(member: Member, viewer: string | undefined, next: string, options: RowOptions = {}) {
  const control = viewer && followButton(member.site_url, member.counts?.followed ?? false, viewer, next);
  return memberRow(member, control, options);
}

export function memberRow(member: Member, control: Child, { heading = "h2", reason }: RowOptions = {}) {
  const { site_url, title, description, activity } = member;
  const name = shownName(site_url);
  const shortened = description && cut(description, DESCRIPTION_LENGTH);
  const tags = activity?.tags.slice(0, TAGS_SHOWN).map(({ tag }) => tag) ?? [];
  return h("li.entry.member-row", { id: memberAnchor(site_url) }, [
    avatar(site_url),
    h("div", [
      h(`${heading}.title`, wordsOf(site_url), h("a", { href: sitePath(site_url) }, title ?? name)),
      title && h("p.source", name),
    ]),
    h("div", control),
    h("div.about", [
      shortened && h("p", wordsOf(site_url), shortened, shortened === description ? "" : "…"),
      h("div.facts", [facts(member, reason), tagList(tags, (tag) => sitePath(site_url, { tag }))]),
    ]),
  ]);
}

function facts({ activity, counts }: Member, reason: string | undefined) {
  const last = activity && (activity.last_shared_at ? ["Shared ", timeAgo(activity.last_shared_at)] : "No rewebs yet");
  const known = [reason, last, counts?.followers ? pluralize(counts.followers, "follower") : undefined].filter(Boolean);
  return h("p.source", ...known.flatMap((fact, index) => (index > 0 ? [" · ", fact] : [fact])));
}
