import { siteName } from "../../../shared/links/site.ts";

type Query = Record<string, string | string[] | null | undefined>;

/** Empty parameters are left out. */
export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (value ? [[name, value]] : [])),
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
}

/** Sets some parameters of a path that may have a query. An empty value removes its parameter. */
export function withParameters(path: string, changes: Record<string, string | undefined>): string {
  const [pathname = "", query] = path.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  for (const [name, value] of Object.entries(changes)) {
    if (value) parameters.set(name, value);
    else parameters.delete(name);
  }
  return parameters.size > 0 ? `${pathname}?${parameters}` : pathname;
}

export function tagPath(tag: string): string {
  // Browsers resolve a segment of one or two dots, even when it is encoded.
  return /^\.\.?$/.test(tag) ? withQuery("/tag/", { tag }) : `/tag/${encodeURIComponent(tag)}`;
}

export function sitePath(siteUrl: string, query: Query = {}): string {
  return withQuery(`/site/${siteName(siteUrl)}`, query);
}

export function conversationPath(url: string): string {
  return withQuery("/url", { url });
}

/** `given` as an ASCII path and query if it stays on this website, or else an empty string. */
export function localPath(given: string): string {
  const here = "http://here.invalid";
  if (!given.startsWith("/") || !URL.canParse(given, here)) return "";
  const { origin, pathname, search } = new URL(given, here);
  return origin === here && !pathname.startsWith("//") ? pathname + search : "";
}

/** The path prefix under which a proxy serves this website, or an empty string. */
export function basePath(publicUrl: string): string {
  return new URL(publicUrl).pathname.replace(/\/$/, "");
}
