import { getDomain } from "tldts";
import { normalizePathEscapes } from "./escapes.ts";
import { bareHostname } from "./parse-url.ts";

/** Hosts that give each user a subdomain or a folder, and that the Public Suffix List lacks. */
export const BLOG_HOSTS = [
  "beehiiv.com",
  "blot.im",
  "ctrl-c.club",
  "dreamwidth.org",
  "envs.net",
  "flounder.online",
  "ghost.io",
  "hashnode.dev",
  "leaflet.pub",
  "livejournal.com",
  "mataroa.blog",
  "medium.com",
  "micro.blog",
  "nekoweb.org",
  "neocities.org",
  "over-blog.com",
  "pika.page",
  "posthaven.com",
  "prose.sh",
  "sdf.org",
  "sites.google.com/site",
  "sites.google.com/view",
  "smol.pub",
  "squarespace.com",
  "substack.com",
  "svbtle.com",
  "tilde.club",
  "tilde.team",
  "tilde.town",
  "tumblr.com",
  "typepad.com",
  "weblog.lol",
  "weebly.com",
  "wordpress.com",
  "write.as",
  "writeas.com",
];

/** A path's segments, spelt one way. Case is ignored, or a server that ignores it would make one person many tenants. */
export function foldersOf(url: URL): string[] {
  return normalizePathEscapes(url.pathname).toLowerCase().split("/").filter(Boolean);
}

/**
 * An entry of REWEB_SHARED_HOSTS in the form of those above: a bare host, and the folder that holds its tenants if that
 * is not the root. Undefined for text that names no host.
 */
export function parseSharedHost(text: string): string | undefined {
  const address = `https://${text.replace(/^https?:\/\//i, "").replace(/^\*?\./, "")}`;
  if (/[\s?#@*]/.test(address) || !URL.canParse(address)) return undefined;

  const url = new URL(address);
  const host = bareHostname(url.hostname);
  const isIpAddress = /^\[|^[\d.]+$/.test(host);
  if (!isIpAddress && host !== "localhost" && getDomain(host) === null) return undefined;

  return [host, ...foldersOf(url)].join("/");
}
