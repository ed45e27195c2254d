import { describe, expect, test } from "vitest";
import { votingRules } from "../../../shared/links/voters.ts";
import { FetchError, type Fetcher } from "../../../shared/outbound/fetcher.ts";
import { shortenerCheck } from "./shorteners.ts";
import { visit } from "./visit.ts";

/** A sample web: each address gives markup, a status, or a redirect's status and target. Others give a 404. */
type Web = Record<string, string | number | [number, string]>;

const SITE = "https://news.example";
const SHORT = "https://bit.ly/abc";
const [A, B, C] = [`${SITE}/a-story`, `${SITE}/b-story`, `${SITE}/c-story`] as const;

function page(title = "Tides", canonical?: string, body = ""): string {
  const link = canonical ? `<link rel=canonical href="${canonical}">` : "";
  return `<title>${title}</title><meta name=description content="On ${title}">${link}<body>${body}`;
}

function fetcherOf(web: Web): Pick<Fetcher, "get"> {
  return {
    async get(address, options) {
      let url = address.replace(/#.*/, "");
      for (let redirects = 0; redirects <= 5; redirects++) {
        const answer = web[url] ?? 404;
        if (Array.isArray(answer)) {
          options?.onRedirect?.(answer[1], answer[0]);
          url = answer[1].replace(/#.*/, "");
          continue;
        }
        const [status, markup] = typeof answer === "number" ? [answer, ""] : [200, answer];
        return { url, status, contentType: "text/html", body: Buffer.from(markup) } as never;
      }
      throw new FetchError("redirects", "it redirects in a loop");
    },
  };
}

function look(link: string, web: Web) {
  return visit(link, {
    fetcher: fetcherOf(web),
    isShortener: shortenerCheck([]),
    voting: votingRules(["club.example"]),
  });
}

async function pageUrlOf(link: string, web: Web): Promise<string | null> {
  const result = await look(link, web);
  return result.outcome === "ok" ? result.found.pageUrl : null;
}

const redirectTo = (from: string, status: number, to: string): Web => ({ [from]: [status, to], [to]: page() });

describe("a link is an alias", () => {
  test.each<[string, string, Web, string]>([
    ["after a 301", A, redirectTo(A, 301, B), B],
    ["after a 308 to a subdomain", A, redirectTo(A, 308, "https://m.news.example/b"), "https://m.news.example/b"],
    ["after a shortener's 302", SHORT, redirectTo(SHORT, 302, A), A],
    ["of a home page, from a shortener", SHORT, redirectTo(SHORT, 301, `${SITE}/`), `${SITE}/`],
    ["of a post that the root's query picks", A, redirectTo(A, 301, `${SITE}/?p=12`), `${SITE}/?p=12`],
    ["of the cleaned address", SHORT, { [SHORT]: [301, `${A}?utm_source=x#top`], [`${A}?utm_source=x`]: page() }, A],
    ["through two shorteners", "https://t.co/x", { "https://t.co/x": [301, SHORT], ...redirectTo(SHORT, 307, A) }, A],
    [
      "after a shortener's refresh",
      SHORT,
      { [SHORT]: `<meta http-equiv=refresh content="0;URL=${A}">`, [A]: page() },
      A,
    ],
    ["at the end of a chain", SHORT, { [SHORT]: [302, A], [A]: [301, B], [B]: page("Tides", C), [C]: page() }, C],
    ["only as far as the redirects are for good", SHORT, { [SHORT]: [301, A], ...redirectTo(A, 302, B) }, A],
    ["of the dead link that a shortener names", SHORT, { [SHORT]: [301, A], ...redirectTo(A, 301, `${SITE}/`) }, A],
    ["of its canonical address", A, { [A]: page("Tides", "/b-story"), [B]: page("Tides", B) }, B],
    ["of the last canonical address", A, { [A]: page("Tides", B), [B]: page("Tides", C), [C]: page() }, C],
    ["of a page whose canonical address redirects back", A, { [A]: [301, B], [B]: page("Tides", A) }, B],
  ])("%s", async (_, link, web, expected) => {
    expect(await pageUrlOf(link, web)).toBe(expected);
  });
});

describe("a link stays its own page", () => {
  const stranger = "https://stranger.example/copy";
  const signIn = "<title>Tides</title><form><input type=password></form>";

  test.each<[string, string, Web]>([
    ["after a 302", A, redirectTo(A, 302, B)],
    ["after a 301 to another site", stranger, redirectTo(stranger, 301, A)],
    [
      "after a 301 to another tenant",
      "https://a.github.io/x",
      redirectTo("https://a.github.io/x", 301, "https://b.github.io/x"),
    ],
    ["when sent to the home page", A, redirectTo(A, 301, `${SITE}/`)],
    ["when sent to a translated home page", A, redirectTo(A, 301, `${SITE}/en-gb/index.html?missing=1`)],
    ["when sent to an error page that answers 200", A, redirectTo(A, 301, `${SITE}/404.html`)],
    ["when sent to a missing page", A, { [A]: [301, B] }],
    ["when sent to a sign-in address", SHORT, redirectTo(SHORT, 301, `${SITE}/users/sign_in`)],
    ["when sent to a sign-in form", A, { [A]: [301, B], [B]: signIn }],
    ["when sent somewhere that sends it back", A, redirectTo(A, 301, `${SITE}/anmelden?next=/a-story`)],
    ["when sent to an address with a token", SHORT, redirectTo(SHORT, 301, `${A}?access_token=abc`)],
    ["when a shortener sends it to its own page", SHORT, redirectTo(SHORT, 302, "https://bitly.com/pages/unknown")],
    ["when its fragment is a route", `${A}#/inbox/4`, redirectTo(A, 301, B)],
    ["when its fragment is a route, whatever is canonical", `${A}#/inbox/4`, { [A]: page("Tides", B), [B]: page() }],
    ["in a loop of redirects", A, { [A]: [301, B], [B]: [301, A] }],
    ["in a loop of canonical addresses", A, { [A]: page("Tides", B), [B]: page("Tides", A) }],
    ["when every post names one canonical address", A, { [A]: page("Tides", B), [B]: page("The blog") }],
    ["when every post has the site's name as its title", A, { [A]: page("News", B), [B]: page("News") }],
    ["when only the headings differ", A, { [A]: page("Blog", B, "<h1>Tides"), [B]: page("Blog", B, "<h1>Moss") }],
    ["when the home page is canonical", A, { [A]: page("Tides", "/"), [`${SITE}/`]: page() }],
    ["when a stranger's copy claims a page", stranger, { [stranger]: page("Tides", A), [A]: page() }],
    ["when the canonical address is missing", A, { [A]: page("Tides", B) }],
    ["when the canonical address is a gate", A, { [A]: page("Tides", B), [B]: signIn }],
    [
      "when the canonical link is in the body",
      A,
      { [A]: page("Tides", "", `<link rel=canonical href=${B}>`), [B]: page() },
    ],
    ["when a passing redirect leads to a canonical link", A, { [A]: [302, B], [B]: page("Tides", C), [C]: page() }],
  ])("%s", async (_, link, web) => {
    expect(await pageUrlOf(link, web)).toBeNull();
  });
});

describe("a short link whose target refuses the fetcher", () => {
  test.each([401, 402, 403])("with a %i counts as that target, with no details", async (status) => {
    const found = { pageUrl: A, title: null, summary: null };
    expect(await look(SHORT, { [SHORT]: [302, A], [A]: status })).toMatchObject({ found });
  });

  const signIn = `${SITE}/anmelden?next=/a-story`;
  test.each<[string, Web]>([
    ["a home page", { [SHORT]: [301, `${SITE}/`], [`${SITE}/`]: 403 }],
    ["a sign-in address", { [SHORT]: [301, `${SITE}/login`], [`${SITE}/login`]: 401 }],
    ["a gate that leads back", { [SHORT]: [301, A], [A]: [301, signIn], [signIn]: 401 }],
    ["missing", { [SHORT]: [301, A] }],
    ["the shortener itself", { [SHORT]: 403 }],
  ])("stays its own page if that is %s", async (_, web) => {
    expect(await look(SHORT, web)).toEqual({ outcome: "client_error" });
  });
});

describe("below the root", () => {
  test.each([
    ["/~bob/gone", "/~bob/", false],
    ["/blog/gone", "/blog/", false],
    ["/blog/2020/gone/", "/blog", false],
    ["/blog/gone", "/blog/index.php", false],
    ["/old", "/home/index.html", false],
    ["/post/amp", "/post", true],
    ["/post/index.html", "/post/", true],
    ["/blog/old", "/blog/?p=12", true],
    ["/blog/old", "/blog/new", true],
  ])("a 301 from %s to %s joins them: %s", async (from, to, joins) => {
    const found = joins ? { pageUrl: SITE + to, summary: "On Tides" } : { pageUrl: null, summary: null };
    expect(await look(SITE + from, redirectTo(SITE + from, 301, SITE + to))).toMatchObject({ found });
  });

  test.each([`${SITE}/~bob/`, `${SITE}/@bob/`, "https://club.example/bob/"])(
    "the home page %s is no post's canonical address, but a short link may count as it",
    async (home) => {
      expect(await pageUrlOf(`${home}post`, { [`${home}post`]: page("Tides", home), [home]: page() })).toBeNull();
      expect(await pageUrlOf(SHORT, redirectTo(SHORT, 301, home))).toBe(home);
    },
  );
});

describe("on a shared host", () => {
  async function joins(from: string, to: string) {
    const [link, target] = [`https://${from}`, `https://${to}`];
    const webs = [redirectTo(link, 301, target), { [link]: page("Tides", target), [target]: page() }];
    return Promise.all(webs.map(async (web) => (await pageUrlOf(link, web)) === target));
  }

  test.each([
    ["ann.wordpress.com/x", "ben.wordpress.com/post"],
    ["ann.neocities.org/x", "ben.neocities.org/post"],
    ["tilde.club/~ann/x", "tilde.club/~ben/post"],
    ["club.example/ann/x", "ben.club.example/post"],
  ])("%s never counts as %s", async (from, to) => {
    expect(await joins(from, to)).toEqual([false, false]);
  });

  test.each([
    ["www.ann.wordpress.com/x", "ann.wordpress.com/post"],
    ["m.club.example/~ann/x", "www.club.example/~ann/post"],
    ["www.tumblr.com/ann/12", "ann.tumblr.com/post/12"],
  ])("%s may count as %s", async (from, to) => {
    expect(await joins(from, to)).toEqual([true, true]);
  });
});

test("a dead link does not take the home page's summary", async () => {
  expect(await look(A, redirectTo(A, 302, `${SITE}/`))).toMatchObject({ found: { summary: null } });
  expect(await look(A, redirectTo(A, 302, B))).toMatchObject({ found: { summary: "On Tides" } });
});

test.each<[Web, object]>([
  [redirectTo(A, 302, "https://consent.news.example/ask"), { outcome: "gate" }],
  [{ [A]: 404 }, { outcome: "client_error" }],
  [{ [A]: 429 }, { outcome: "server_error", mayPass: true }],
  [{ [A]: [302, A] }, { outcome: "redirects", mayPass: true }],
])("%j comes to %j", async (web, expected) => {
  expect(await look(A, web)).toEqual(expected);
});
