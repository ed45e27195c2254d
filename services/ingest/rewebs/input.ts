import type { z } from "zod";
import { changed, checkedTags, within } from "../../../shared/contracts/fields.ts";
import type { newReweb } from "../../../shared/contracts/ingest.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { cleanNote, cleanTitle } from "../../../shared/contracts/text.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import { parseSiteUrl } from "../../../shared/links/site.ts";
import { cleanViaUrl } from "../../../shared/links/via.ts";
import { type PageLink, toPageLink } from "../pages/lookup.ts";

/** An absent field stays as it is. */
export type Changes = Partial<Pick<Reweb, "title" | "note" | "tags" | "via" | "enclosure" | "post_url" | "via_url">>;

/** What a member asked to reweb, cleaned and within the limits. */
export interface RewebInput extends PageLink {
  fields: Changes;
}

type RequestBody = z.output<typeof newReweb>;

export function toRewebInput(given: RequestBody): RewebInput {
  return { ...toPageLink(given.url), fields: toChanges(given) };
}

export function toChanges(given: Omit<RequestBody, "url">): Changes {
  return {
    title: changed(given.title, cleanTitle),
    note: changed(given.note, (text) => within(LIMITS.note, "note", cleanNote(text))),
    tags: given.tags === undefined ? undefined : checkedTags(given.tags || []),
    ...viaChanges(given),
    post_url: changed(given.post_url, (text) => asField("post_url", () => cleanLink(text))),
  };
}

/** An absent field is made from the other. Clearing `via` clears both, and clearing `via_url` leaves `via`. */
function viaChanges(given: Pick<RequestBody, "via" | "via_url">): Changes {
  const site = given.via === undefined ? given.via_url?.trim() || undefined : given.via;
  const via = changed(site, (text) => asField("via", () => parseSiteUrl(text)));
  if (via === null) return { via, via_url: null };

  const address = given.via_url === undefined ? given.via : given.via_url;
  return { via, via_url: changed(address, (text) => asField("via", () => cleanViaUrl(text.trim()))) };
}

const ADDRESS_FIELDS = {
  via: "the site through which you found the page",
  post_url: "the address of your own post about the page",
};

/** Says in which field an address was refused. */
function asField<T>(field: keyof typeof ADDRESS_FIELDS, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new Problem(422, `${field}_invalid`, `${field} must be ${ADDRESS_FIELDS[field]}. ${error.message}`);
  }
}
