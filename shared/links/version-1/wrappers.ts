import { decodeOnce, parameterName } from "../escapes.ts";
import { bareHostname, parseHttpUrl } from "../parse-url.ts";

type Target = (url: URL) => string | undefined;

const GOOGLE = /^google\.(?:com|[a-z]{2}|com?\.[a-z]{2})$/;
const PROOFPOINT = /^urldefense\.(?:proofpoint\.com|com|us)$/;
const BASE64_URL = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const AMP_VIEWER_PAIR = /^(?:amp_(?:js_v|gsa|tf|ct|r)|usqp|aoh|ampshare|referrer|csi)=/;

/** Host (without `www.`), path, and where the target is. Both must match: a `url=` alone makes no wrapper. */
const WRAPPERS: ReadonlyArray<readonly [RegExp, RegExp, Target]> = [
  [GOOGLE, /^\/url$/, parameter("q", "url")],
  [GOOGLE, /^\/amp\//, ampTarget(/^\/amp\/(s\/)?(.+)/)],
  [/\.cdn\.ampproject\.org$|\.bing-amp\.com$/, /^\/[cvi]\//, ampTarget(/^\/[cvi]\/(s\/)?(.+)/)],
  [/^googleadservices\.com$/, /^\/pagead\/aclk$/, parameter("adurl")],
  [/^(?:(?:l|lm|m)\.)?(?:facebook|messenger)\.com$/, /^\/l\.php$/, parameter("u")],
  [/^l\.(?:instagram\.com|threads\.(?:net|com))$/, /^\/$/, parameter("u")],
  [/\.safelinks\.protection\.(?:outlook\.com|office365\.us)$/, /^\//, parameter("url")],
  [/^statics\.teams\.cdn\.office\.net$/, /\/safelinks\//, parameter("url")],
  [PROOFPOINT, /^\/v1\/url$/, parameter("u")],
  [PROOFPOINT, /^\/v2\/url$/, proofpointV2],
  [PROOFPOINT, /^\/v3\/__/, proofpointV3],
  [/^linkprotect\.cudasvc\.com$/, /^\/url$/, parameter("a")],
  [/^(?:m\.)?youtube\.com$/, /^\/redirect$/, parameter("q")],
  [/^out\.reddit\.com$/, /^\//, parameter("url")],
  [/^slack-redir\.net$/, /^\/link$/, parameter("url")],
  [/^linkedin\.com$/, /^\/(?:redir\/redirect|safety\/go)\/?$/, parameter("url")],
  [/^steamcommunity\.com$/, /^\/linkfilter\/?$/, parameter("u", "url")],
  [/^t\.umblr\.com$/, /^\/redirect$/, parameter("z")],
  [/^(?:html\.|lite\.)?duckduckgo\.com$/, /^\/l\/?$/, parameter("uddg")],
  [/^bing\.com$/, /^\/ck\/a$/, bingTarget],
  [/^r\.search\.yahoo\.com$/, /\/RU=/, (url) => decodeOnce(url.pathname.match(/\/RU=([^/]*)/)?.[1] ?? "")],
  [/^(?:m\.|away\.)?vk\.(?:com|ru)$/, /^\/away(?:\.php)?$/, parameter("to")],
  [/^(?:href\.li|anonym\.to)$/, /^\/$/, (url) => url.search.slice(1) + url.hash],
  [/^go\.bsky\.app$/, /^\/redirect$/, parameter("u")],
  [/^medium\.com$/, /^\/r\/?$/, parameter("url")],
  [/^getpocket\.com$/, /^\/redirect$/, parameter("url")],
  [/^disq\.us$/, /^\/url$/, (url) => parameter("url")(url)?.replace(/:[\w-]{20,}$/, "")],
  [/^(?:exit|gate)\.sc$/, /^\/$/, parameter("url")],
  [/^link\.zhihu\.com$/, /^\/$/, parameter("target")],
  [/^go\.(?:redirectingat|skimresources)\.com$/, /^\/$/, parameter("url")],
];

const ANY_WRAPPER_HOST = new RegExp(WRAPPERS.map(([host]) => host.source).join("|"));

/** The page behind one redirect wrapper. Undefined if this is no wrapper, or its target is not a web page. */
export function unwrap(url: URL): URL | undefined {
  const host = bareHostname(url.hostname);
  if (!ANY_WRAPPER_HOST.test(host)) return undefined;
  const wrapper = WRAPPERS.find(([hosts, paths]) => hosts.test(host) && paths.test(url.pathname));
  const target = wrapper?.[2](url);
  return target === undefined ? undefined : parseHttpUrl(target.trim());
}

function rawParameter(url: URL, name: string): string {
  const pairs = url.search.slice(1).split("&");
  return pairs.find((pair) => parameterName(pair) === name)?.slice(name.length + 1) ?? "";
}

/** A browser carries the wrapper's anchor over to a target that has none. */
export function parameter(...names: string[]): Target {
  return (url) => {
    const target = names.map((name) => decodeOnce(rawParameter(url, name))).find((value) => /^https?:/i.test(value));
    return target === undefined || target.includes("#") ? target : target + url.hash;
  };
}

function ampTarget(path: RegExp): Target {
  return (url) => {
    const [, secure, address] = url.pathname.match(path) ?? [];
    if (!address || !/^[^/]*\./.test(address)) return undefined;
    const pairs = url.search.slice(1).split("&");
    const query = pairs.filter((pair) => !AMP_VIEWER_PAIR.test(pair)).join("&");
    const anchor = AMP_VIEWER_PAIR.test(url.hash.slice(1)) ? "" : url.hash;
    // Google's viewer escapes the publisher's query into its own path.
    const page = url.pathname.startsWith("/amp/") && /%3f/i.test(address) ? decodeOnce(address) : address;
    return `${secure ? "https" : "http"}://${page}${query && (page.includes("?") ? "&" : "?")}${query}${anchor}`;
  };
}

function proofpointV2(url: URL): string {
  return decodeOnce(rawParameter(url, "u").replaceAll("-", "%").replaceAll("_", "/"));
}

/** In the target, `*` stands for the next character of a base64 list, and `**A`, `**B`… for the next 2, 3… bytes. */
function proofpointV3(url: URL): string | undefined {
  const [, target, encoded] = url.href.match(/^[^_]*\/v3\/__(.+?)__;([\w=-]*)!/) ?? [];
  const bytes = fromBase64Url(encoded ?? "");
  if (target === undefined || bytes === undefined) return undefined;
  let used = 0;
  const restored = target.replace(/\*(?:\*([\w-]))?/g, (_, run: string | undefined) => {
    const start = used;
    used += run === undefined ? 1 : BASE64_URL.indexOf(run) + 2;
    return escapeHighBytes(bytes.slice(start, used));
  });
  return used === bytes.length ? restored : undefined;
}

function bingTarget(url: URL): string | undefined {
  const value = decodeOnce(rawParameter(url, "u"));
  const bytes = value.startsWith("a1") ? fromBase64Url(value.slice(2)) : undefined;
  return bytes && escapeHighBytes(bytes);
}

/** Decodes to a binary string: one character for each byte. */
export function fromBase64Url(text: string): string | undefined {
  try {
    return atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  } catch {
    return undefined;
  }
}

function escapeHighBytes(bytes: string): string {
  return bytes.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
