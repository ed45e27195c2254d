import type { z } from "zod";
import { within } from "../../../shared/contracts/fields.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { newSource, sourceChanges } from "../../../shared/contracts/sources.ts";
import { cleanTags, storable } from "../../../shared/contracts/text.ts";
import { parseTypedUrl } from "../../../shared/links/parse-url.ts";
import type { LinkChoice } from "../imports/read/entry.ts";

/** How a feed's entries are to be read. */
export interface Rules {
  link: LinkChoice;
  tag: string | null;
}

export interface SourceInput extends Rules {
  url: string;
}

export function toSourceInput(given: z.output<typeof newSource>): SourceInput {
  return { url: feedAddress(given.url), link: given.link ?? "entry", tag: toTag(given.tag) };
}

export function withChanges(rules: Rules, { link, tag }: z.output<typeof sourceChanges>): Rules {
  return { link: link ?? rules.link, tag: tag === undefined ? rules.tag : toTag(tag) };
}

function toTag(typed: string | null | undefined): string | null {
  const [tag = null] = cleanTags([typed?.trim().replace(/^#/, "") ?? ""]);
  return within(LIMITS.tag, "tag", tag);
}

/** A feed's address is not cleaned as a link is, since the server may need every part of it. */
function feedAddress(typed: string): string {
  // Browsers and feed readers hand out addresses like feed://example.com/rss and feed:https://example.com/rss.
  const url = parseTypedUrl(
    storable(typed)
      .trim()
      .replace(/^feed:/i, ""),
  );
  if (!url) {
    const advice = "Give the http or https address of a feed, or of a page that has one.";
    throw new Problem(422, "link_invalid", `That is not a web address. ${advice}`);
  }

  url.hash = "";
  if (url.href.length > LIMITS.linkBytes) {
    throw new Problem(
      422,
      "link_too_long",
      `The address is longer than ${LIMITS.linkBytes} bytes. Give a shorter one.`,
    );
  }
  return url.href;
}
