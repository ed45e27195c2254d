import type { Source } from "../../../../../shared/contracts/sources.ts";
import { type Fields, toFields } from "../../context.ts";

type TypedRules = { link: Source["link"]; tag: string };

/** The hidden fields that say which source a form changes, and which rules that source had when it was shown. */
export const EDITING_FIELDS = ["source", "was_link", "was_tag"];

export function editingFields({ id, link, tag }: Source) {
  return { source: id, was_link: link, was_tag: tag ?? "" };
}

export function chosenFeed(form: Fields): TypedRules & { url: string } {
  return { url: form("url"), link: form("link") === "body" ? "body" : "entry", tag: form("tag") };
}

export function changedRules(form: Fields): Partial<TypedRules> {
  const { link, tag } = chosenFeed(form);
  return { ...(link !== form("was_link") && { link }), ...(tag !== form("was_tag") && { tag }) };
}

/** The form with its own changes, and otherwise the rules that its source has by now. */
export function withCurrentRules(form: Fields, { link, tag }: Source): Fields {
  return toFields(new URLSearchParams({ url: form("url"), link, tag: tag ?? "", ...changedRules(form) }));
}
