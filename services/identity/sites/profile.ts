import type { z } from "zod";
import { changed, within } from "../../../shared/contracts/fields.ts";
import type { profileChanges } from "../../../shared/contracts/identity.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cleanNote, cleanTitle, oneLine } from "../../../shared/contracts/text.ts";
import { cleanLink } from "../../../shared/links/link.ts";
import type { ProfileFields } from "./store.ts";

export function cleanProfile(given: z.output<typeof profileChanges>): Partial<ProfileFields> {
  return {
    title: changed(given.title, cleanTitle),
    description: changed(given.description, (text) => within(LIMITS.note, "description", cleanNote(text))),
    language: changed(given.language, cleanLanguage),
    image_url: changed(given.image_url, cleanLink),
    copyright: changed(given.copyright, (text) => within(LIMITS.title, "copyright", oneLine(text) || null)),
    webmentions: given.webmentions === null ? true : given.webmentions,
  };
}

function cleanLanguage(text: string): string {
  const language = oneLine(text).replaceAll("_", "-");
  if (/^[a-z]{2,3}(-[a-z\d]{1,8}){0,5}$/i.test(language)) return language;
  throw new Problem(422, "language_invalid", "The language must be a tag such as en or pt-BR.");
}
