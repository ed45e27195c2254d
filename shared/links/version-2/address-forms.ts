import { type PageParts, valueNamed } from "../key-parts.ts";
import { hostPattern } from "../site-patterns.ts";
import { STACK_EXCHANGE } from "./repairs.ts";

type Rule = (page: PageParts) => PageParts;

/** Hosts that serve the same paths as another. */
const MIRRORS: [RegExp, string][] = [
  [/^(?:i|amp|sh|ssl|pay|[a-z]{2})\.reddit\.com$/, "reddit.com"],
  [/^(?:smile|m)\.(amazon\.[a-z.]+)$/, "$1"],
  [/^dx\.doi\.org$/, "doi.org"],
  [/^(?:export|browse)\.arxiv\.org$/, "arxiv.org"],
  [/^play\.spotify\.com$/, "open.spotify.com"],
  [/^(?:m|mobile|mbasic|web|touch|[a-z]{2}-[a-z]{2})\.facebook\.com$/, "facebook.com"],
  [/^[a-z]{2}\.linkedin\.com$/, "linkedin.com"],
  [/^(?:m|mobile)\.((?:imdb|tiktok|soundcloud|bilibili|nytimes|instagram)\.com|twitch\.tv|ebay\.[a-z.]+)$/, "$1"],
  [/^threads\.net$/, "threads.com"],
  [/^([a-z-]+)\.m\.(wik(?:tionary|ibooks|iquote|isource|ivoyage|inews|iversity|imedia)\.org)$/, "$1.$2"],
];

/** The first rule whose host matches is used. */
const SITES: [RegExp, Rule][] = [
  [/^(?:reddit\.com|redd\.it)$/, reddit],
  [/^amazon\.(?:com|[a-z]{2}|com?\.[a-z]{2})$/, amazon],
  [/(?:^|\.)substack\.com$/, substack],
  [hostPattern("medium.com"), byId(/^\/(?!tag\/)(?:p\/|(?:[^/]+\/)?[^/@]*-)([\da-f]{10,12})$/, "/p/", "medium.com")],
  [/^github\.com$/, github],
  [/^gist\.github\.com$/, byId(/^\/(?:[\w-]+\/)?([\da-f]{20,32})$/, "/")],
  [/^doi\.org$/, doi],
  [/^arxiv\.org$/, arxiv],
  [/^open\.spotify\.com$/, spotify],
  [hostPattern(STACK_EXCHANGE), stackExchange],
  [/^instagram\.com$/, byId(/^\/(?!share\/)(?:[\w.]+\/)?(?:p|reels?|tv)\/([\w-]+)$/, "/p/")],
  [/^tiktok\.com$/, byId(/^\/(?:@[\w.]*\/(?:video|photo)|v|embed(?:\/v2)?)\/(\d+)(?:\.html)?$/, "/video/")],
  [/^linkedin\.com$/, linkedIn],
  [/^ebay\.(?:com|[a-z]{2}|com?\.[a-z]{2})$/, byId(/^\/itm\/(?:[^/]+\/)?(\d+)$/, "/itm/")],
  [/^etsy\.com$/, byId(/^(?:\/[a-z]{2}(?:-[a-z]{2})?)?\/listing\/(\d+)(?:\/[^/]+)?$/, "/listing/")],
  [/^imdb\.com$/, byId(/^(?:\/[a-z]{2}(?:-[a-z]{2})?)?\/title\/(tt\d+)$/, "/title/")],
  [/^goodreads\.com$/, byId(/^(?:\/[a-z]{2})?\/book\/show\/(\d+)(?:[.-][^/]*)?$/, "/book/show/")],
  [/^store\.steampowered\.com$/, byId(/^\/app\/(\d+)(?:\/[^/]+)?$/, "/app/")],
  [/^(?:apps|itunes)\.apple\.com$/, byId(/^(?:\/[a-z]{2})?\/app\/(?:[^/]+\/)?(id\d+)$/, "/app/", "apps.apple.com")],
  [/^ncbi\.nlm\.nih\.gov$/, byId(/^(?:\/m)?\/pubmed\/(\d+)$/, "/", "pubmed.ncbi.nlm.nih.gov")],
  [/^player\.vimeo\.com$/, byId(/^\/video\/(\d+)$/, "/", "vimeo.com")],
  [/^matrix\.to$/, (page) => ({ ...page, route: page.route.replace(/\?.*/, "") })],
];

const ANY_KNOWN_HOST = new RegExp([...MIRRORS, ...SITES].map(([host]) => host.source).join("|"));

export function withAddressFormsJoined(page: PageParts): PageParts {
  if (!ANY_KNOWN_HOST.test(page.host)) return page;
  const mirror = MIRRORS.find(([hosts]) => hosts.test(page.host));
  const main = mirror ? { ...page, host: page.host.replace(...mirror) } : page;
  return SITES.find(([hosts]) => hosts.test(main.host))?.[1](main) ?? main;
}

function pageAt(host: string, path: string): PageParts {
  return { host, path, pairs: [], route: "" };
}

/** For a page that an id in its path chooses, whatever else the address holds. */
function byId(path: RegExp, prefix: string, host?: string): Rule {
  return (page) => {
    const id = page.path.match(path)?.[1];
    return id ? pageAt(host ?? page.host, prefix + id) : page;
  };
}

/** A comment is a page of its own. Community and user names ignore case. */
function reddit(page: PageParts): PageParts {
  const post =
    page.host === "redd.it"
      ? /^\/([a-z\d]+)$/i
      : /^(?:\/(?:r|u|user)\/[\w-]+)?\/(?:comments|gallery)\/([a-z\d]+)(?:\/[^/.]*(?:\/([a-z\d]+))?)?$/i;
  const [, id, comment] = page.path.toLowerCase().match(post) ?? [];
  if (id) return pageAt("reddit.com", `/comments/${id}${comment ? `/comment/${comment}` : ""}`);
  const path = page.path.replace(/^\/u\//, "/user/").replace(/^\/(?:r|user)\/[\w-]+/, (name) => name.toLowerCase());
  return { ...page, path };
}

/** Each country's shop stays apart. */
function amazon(page: PageParts): PageParts {
  const product = /\/(?:dp(?:\/product)?|gp\/product|gp\/aw\/d|(?:exec\/obidos|o)\/ASIN)\/([a-z\d]{10})(?:\/|$)/i;
  const id = page.path.match(product)?.[1];
  if (id) return pageAt(page.host, `/dp/${id.toUpperCase()}`);
  return { ...page, path: page.path.replace(/\/ref=[^/]*$/, "") };
}

/** A post's number and its slug cannot be worked out from each other, so each joins only its own forms. */
function substack(page: PageParts): PageParts {
  const [, newsletter, path = ""] = page.path.match(/^\/pub\/([\w-]+)(\/.*)?$/) ?? [];
  if (page.host === "open.substack.com" && newsletter) {
    return { ...page, host: `${newsletter.toLowerCase()}.substack.com`, path };
  }
  if (page.host !== "substack.com") return page;
  const post =
    page.path === "/app-link/post"
      ? valueNamed(page.pairs, "post_id")
      : page.path.match(/^\/(?:home\/post\/p-|inbox\/post\/|@[\w.-]+\/p-)(\d+)$/)?.[1];
  return post ? pageAt(page.host, `/home/post/p-${post}`) : page;
}

/** Owners and repositories ignore case; branches and files do not. */
function github(page: PageParts): PageParts {
  const path = page.path
    .replace(/^(?:\/[\w.-]+){1,2}/, (repository) => repository.toLowerCase())
    .replace(/^(\/[^/]+\/[^/]+)\.git$/, "$1");
  return { ...page, path, pairs: page.pairs.filter((pair) => pair !== "tab=readme-ov-file") };
}

function doi(page: PageParts): PageParts {
  const name = page.path
    .replaceAll("%2F", "/")
    .replaceAll("%3B", ";")
    .match(/^\/(?:doi:)?(10\..+)/i)?.[1];
  if (!name) return page;
  const lowerCase = name.replace(/%..|[A-Z]/g, (text) => (text.length === 1 ? text.toLowerCase() : text));
  const preprint = lowerCase.match(/^10\.48550\/arxiv\.(.+)/)?.[1];
  return preprint ? pageAt("arxiv.org", `/abs/${preprint}`) : { ...page, path: `/${lowerCase}` };
}

/** A paper is one page, in every format and revision. */
function arxiv(page: PageParts): PageParts {
  const paper = /^\/(?:abs|pdf|html)\/(\d{4}\.\d{4,5}|[a-z-]+(?:\.[A-Z]{2})?\/\d{7})(?:v\d+)?(?:\.pdf)?$/;
  return byId(paper, "/abs/")(page);
}

function spotify(page: PageParts): PageParts {
  const path = page.path
    .replace(/^\/(?:intl-[a-z-]+|embed)(?=\/|$)/i, "")
    .replace(/^\/user\/[^/]+(?=\/playlist\/)/, "");
  return byId(/^(\/(?:track|album|artist|playlist|episode|show)\/\w+)$/, "")({ ...page, path });
}

/** An answer is a page of its own. */
function stackExchange(page: PageParts): PageParts {
  const answer = page.path.match(/^\/(?:a|questions\/\d+\/[^/]+)\/(\d+)$/)?.[1];
  if (answer) return pageAt(page.host, `/a/${answer}`);
  return byId(/^\/(?:q|questions)\/(\d+)(?:\/[^/]+)?$/, "/questions/")(page);
}

function linkedIn(page: PageParts): PageParts {
  const post = page.path.match(/^\/(?:posts\/[^/]*[-_]activity-(\d+)-|feed\/update\/urn:li:activity:(\d+)$)/);
  return post ? { ...page, path: `/feed/update/urn:li:activity:${post[1] ?? post[2]}` } : page;
}
