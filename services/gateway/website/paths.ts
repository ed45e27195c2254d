import { siteName } from "../../../shared/links/site.ts";

type Query = Record<string, string | string[] | null | undefined>;

/** Empty parameters are left out. */
export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().flatMap((value) => (value ? [[name, value]] : [])),
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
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
