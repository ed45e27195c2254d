import { type PageParts, valueNamed } from "../key-parts.ts";

const YOUTUBE = /^(?:(?:m\.|music\.)?youtube\.com|youtube-nocookie\.com|youtu\.be)$/;
const WIKIPEDIA = /^(?:[a-z-]+\.)?(?:m\.)?wikipedia\.org$/;
const X = /^(?:mobile\.|m\.)?(?:twitter|x)\.com$/;
const REDDIT = /^(?:old|new|np|m)\.reddit\.com$/;

export function withSiteRules(page: PageParts): PageParts {
  if (YOUTUBE.test(page.host)) return youtube(page);
  if (WIKIPEDIA.test(page.host)) return wikipedia(page);
  if (X.test(page.host)) return x(page);
  if (REDDIT.test(page.host)) return { ...page, host: "reddit.com" };
  return page;
}

function youtube(page: PageParts): PageParts {
  const video = videoId(page);
  if (video) return { host: "youtube.com", path: "/watch", pairs: [`v=${video}`], route: "" };
  return page.host === "m.youtube.com" ? { ...page, host: "youtube.com" } : page;
}

function videoId({ host, path, pairs }: PageParts): string | undefined {
  if (path === "/watch") return valueNamed(pairs, "v");
  if (host === "youtu.be") return path.match(/^\/([\w-]+)$/)?.[1];
  return path.match(/^\/(?:shorts|live|embed|v)\/(?!videoseries$|live_stream$)([\w-]+)$/)?.[1];
}

function wikipedia(page: PageParts): PageParts {
  const host = page.host.replace(/(^|\.)m\./, "$1");
  const title = page.path === "/w/index.php" && page.pairs.length === 1 ? valueNamed(page.pairs, "title") : undefined;
  const article = title ?? page.path.match(/^\/wiki\/(.+)/)?.[1];
  if (article === undefined) return { ...page, host };
  const name = article.replaceAll("%20", "_").replace(/%(?:2[146-9A-CF]|3[ABD]|40)/g, decodeURIComponent);
  // Drop the fragment even if it holds a slash: on Wikipedia it is always a section's name.
  return { host, path: `/wiki/${name}`, pairs: title === undefined ? page.pairs : [], route: "" };
}

/** A post is identified by its number, whatever account name comes before it. */
function x(page: PageParts): PageParts {
  const post = page.path.match(/^\/(?:i\/web|\w+)\/status(?:es)?\/(\d+)(?:\/(?:photo|video)\/\d)?$/)?.[1];
  if (post) return { host: "x.com", path: `/i/status/${post}`, pairs: [], route: "" };
  return { ...page, host: "x.com", path: page.path.replace(/^\/\w+/, (account) => account.toLowerCase()) };
}
