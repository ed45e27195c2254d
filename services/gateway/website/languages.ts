import type { Element, Root } from "hast";
import { h } from "hastscript";
import type { SiteLanguage } from "../../../shared/contracts/identity.ts";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import { siteName } from "../../../shared/links/site.ts";
import { briefly, type List } from "./api-client.ts";
import type { Context, Page } from "./context.ts";
import { withQuery } from "./paths.ts";

/** The properties of an element that holds a member's own words. `withLanguages` turns them into a `lang`. */
export function wordsOf(siteUrl: string | undefined) {
  return { dir: "auto", dataWordsOf: siteUrl && siteName(siteUrl) };
}

/** Marks members' words with the language in their profile, so that browsers pick the right voice and letter shapes. */
export async function withLanguages({ api }: Context, page: Page): Promise<Page> {
  const main = h(null, page.main);
  const marked = markedElements(main);
  if (marked.length === 0) return page;

  const writers = new Set(marked.map(({ properties }) => String(properties.dataWordsOf)));
  const path = withQuery("/api/sites/languages", { site_url: [...writers].slice(0, LIMITS.sitesPerLookup) });
  const found = await briefly(api.get<List<SiteLanguage>>(path));
  const languages = new Map(found?.items.map(({ site_url, language }) => [siteName(site_url), language]));

  for (const { properties } of marked) {
    properties.lang = languages.get(String(properties.dataWordsOf));
    properties.dataWordsOf = undefined;
  }
  return { ...page, main };
}

function markedElements({ children }: Root | Element): Element[] {
  return children.flatMap((child) => {
    if (child.type !== "element") return [];
    return child.properties.dataWordsOf ? [child] : markedElements(child);
  });
}
