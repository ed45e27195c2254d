import { Buffer } from "node:buffer";
import type { RequestListener } from "node:http";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { parseSiteUrl } from "../../../../shared/links/site.ts";
import type { Fetcher } from "../../../../shared/outbound/fetcher.ts";
import { inScene, type Scene } from "../../../../test/support/outbound/scene.ts";
import { makeCertificates, startSecureWebsite } from "../../../../test/support/tls.ts";
import { answer, redirect, startWebsite } from "../../../../test/support/website.ts";
import { verificationTag } from "./finding.ts";
import { proveOwnership } from "./prove.ts";

const TOKEN = "k3J_x-9QpLm2Zr7TbVw0aA";
const TAG = verificationTag(TOKEN);
const FILE = "/.well-known/reweb.txt";
const HTML = { "content-type": "text/html" };
const PADDING = `<!--${" ".repeat(LIMITS.fetchBytes)}-->`;

const page = (head: string, body = "") => `<!doctype html><html><head>${head}</head><body>${body}</body></html>`;
const plain = (body: string | Uint8Array) => answer(200, { "content-type": "text/plain; charset=utf-8" }, body);
const scenario = (name: string, run: (scene: Scene) => Promise<void>) => test(name, () => inScene(run));

/** The proven address, or "code: detail". */
async function outcome(fetcher: Fetcher, siteUrl: string, httpsOnly = false): Promise<string> {
  try {
    return (await proveOwnership(fetcher, siteUrl, TOKEN, { httpsOnly })).siteUrl;
  } catch (error) {
    if (error instanceof Problem && error.status === 422) return `${error.code}: ${error.message}`;
    throw error;
  }
}

describe("the tag verifies", () => {
  const pages: Record<string, string | RequestListener> = {
    "as given": page(TAG),
    "in capitals": `<HTML><HEAD><META NAME="REWEB-VERIFICATION" CONTENT="${TOKEN}"></HEAD>`,
    "with single quotes": page(TAG.replaceAll('"', "'")),
    "with no quotes and no <head>": TAG.replaceAll('"', ""),
    "with other attributes, in another order": page(`<meta data-x=1 content=" ${TOKEN} " name=reweb-verification />`),
    "with property=": page(TAG.replace("name=", "property=")),
    "beside an older one": page(verificationTag("older") + TAG),
    "in a page over the size limit": page(TAG, PADDING),
    "in UTF-16": answer(200, HTML, Buffer.from(`\uFEFF${page(TAG)}`, "utf16le")),
    gzipped: answer(200, { ...HTML, "content-encoding": "gzip" }, gzipSync(page(TAG))),
    "on a server that insists on */*": (request, response) =>
      response.writeHead(request.headers.accept?.includes("*/*") ? 200 : 406, HTML).end(page(TAG)),
  };
  for (const [name, served] of Object.entries(pages)) {
    scenario(name, async ({ site, named, fetcher }) => {
      site.serve("/", served);
      expect(await outcome(fetcher(), named)).toBe(named);
    });
  }

  scenario("with capitals and Unicode in the host", async ({ site, dns, fetcher }) => {
    dns.set("xn--bcher-kva.test", { a: ["127.0.0.1"] });
    site.serve("/", page(TAG));
    const siteUrl = parseSiteUrl(`http://BÜCHER.Test:${site.port}`);
    expect(await outcome(fetcher(), siteUrl)).toBe(`http://xn--bcher-kva.test:${site.port}`);
  });

  scenario("after redirects to a slash, www. and index.html", async ({ site, named, fetcher }) => {
    site.serve("/~bob", redirect("/~bob/"));
    site.serve("/~bob/", redirect(`http://www.site.test:${site.port}/~bob/index.html`));
    site.serve("/~bob/index.html", page(TAG));
    expect(await outcome(fetcher(), `${named}/~bob`)).toBe(`${named}/~bob`);
  });
});

describe("a failure names its cause", () => {
  const escaped = TAG.replaceAll('"', "&quot;").replace("<", "&lt;");
  const pages: [string, string | RequestListener, RegExp][] = [
    ["no tag", page(""), /^tag_missing: http.*JavaScript.*Put <meta.*reweb.txt answered.*404.*no TXT record at _reweb/],
    ["another token", page(verificationTag("older")), /^tag_mismatch: .*"older"/],
    ["a longer token", page(verificationTag(`${TOKEN}x`)), /^tag_mismatch/],
    ["the token in other case", page(verificationTag(TOKEN.toLowerCase())), /^tag_mismatch/],
    ["the whole tag as the token", page(verificationTag(TAG)), /^tag_mismatch: .*whole tag/],
    ["the whole tag, escaped", page(verificationTag(escaped)), /^tag_mismatch: .*whole tag/],
    ["curly quotes", page(TAG.replaceAll('"', "”")), /^tag_missing: .*quotes are straight/],
    ["added by script", page(`<script>document.write('${TAG}')</script>`), /^tag_missing: .*script.*JavaScript/],
    ["past the size limit", page(PADDING + TAG), /^tag_missing: .*2 MiB/],
    [
      "a meta refresh",
      page(`<meta http-equiv=Refresh content="0; URL='/en/'">`),
      /meta refresh.*register http\S+\/en\./,
    ],
    ["in the body", page("", `<p>${TAG}`), /^tag_outside_head/],
    ["in a second head", page("", `Hello</body></html><html><head>${TAG}</head>`), /^tag_outside_head/],
    ["after the head ended early", page(`<img src=x>${TAG}`), /^tag_outside_head: .*begins at <img>/],
    ["in <svg>", page(`<svg>${TAG}</svg>`), /^tag_outside_head/],
    ["in a comment", page(`<!-- ${TAG} -->`), /^tag_missing: .*comment/],
    ["in <template>", page(`<template>${TAG}</template>`), /^tag_missing: .*<template>/],
    ["in <noscript>", page(`<noscript>${TAG}</noscript>`), /^tag_missing: .*<noscript>/],
    ["in <title>", page(`<title>${TAG}</title>`), /^tag_missing: .*<title>/],
    ["in an attribute", page(`<meta name=description content='${TAG}'>`), /^tag_missing/],
    ["in plain text", plain(page(TAG)), /^tag_missing: .*text\/plain, not text\/html/],
    ["in a disguised type", answer(200, { "content-type": "image/png;text/html" }, TAG), /^tag_missing: .*image\/png/],
    ["with no type", answer(200, {}, TAG), /^tag_missing: .*no Content-Type/],
    ["in a 404", answer(404, HTML, page(TAG)), /^site_unreachable: .*404/],
    ["in a 206", answer(206, HTML, page(TAG)), /^site_unreachable: .*206/],
    ["behind a bot check", answer(403, HTML), /^site_unreachable: .*403.*bot check/],
    ["a redirect loop", redirect("/"), /^site_unreachable: .*loop/],
    ["a redirect to a path", redirect("/~eve/"), /^redirected_elsewhere: .*register http\S+\/~eve instead/],
    ["a redirect to a query", redirect("/?user=eve"), /^redirected_elsewhere: .*without that redirect/],
  ];
  for (const [name, served, expected] of pages) {
    scenario(name, async ({ site, named, fetcher }) => {
      site.serve("/", served);
      for (const path of ["/en/", "/~eve/", "/?user=eve"]) site.serve(path, page(TAG));
      expect(await outcome(fetcher(), named)).toMatch(expected);
    });
  }

  scenario("DNS, a time-out and a refused address", async ({ site, named, fetcher }) => {
    expect(await outcome(fetcher(), "https://unknown.test")).toMatch(/^site_unreachable: .*DNS has no address/);
    for (const siteUrl of [named, site.url])
      expect(await outcome(fetcher("public"), siteUrl)).toMatch(/^address_refused/);
    expect(site.requests).toEqual([]);
    site.serve("/", () => {});
    expect(await outcome(fetcher("loopback", { timeoutMs: 100 }), named)).toMatch(/^site_unreachable: .*timed out/);
  });

  scenario("remote text is short and clean", async ({ site, named, dns, fetcher }) => {
    site.serve("/", page(verificationTag(`\u001b[2J\u009b\u202e\n${"x".repeat(9000)}`).repeat(20)));
    dns.set("_reweb.site.test", { txt: ["\u001b[2J\n"] });
    expect(await outcome(fetcher(), named)).toMatch(/^tag_mismatch: [^\p{Cc}\p{Cf}]{1,1000}$/u);
  });
});

describe("the file and the TXT record", () => {
  scenario("a line of the file verifies, without waiting for the page", async ({ site, named, fetcher }) => {
    site.serve("/", () => {});
    for (const body of [`older\r\n ${TOKEN} \r\n`, `\uFEFF${TOKEN}`, Buffer.from(`\uFEFF${TOKEN}\r\n`, "utf16le")]) {
      site.serve(FILE, plain(body));
      expect(await outcome(fetcher("loopback", { timeoutMs: 600_000 }), named)).toBe(named);
    }
  });

  scenario("no other file does, and the code stays the page's", async ({ site, named, fetcher, keep }) => {
    const other = keep(await startWebsite("127.0.0.2"));
    other.serve(FILE, plain(TOKEN));
    site.serve("/uploads/eve.txt", plain(TOKEN));
    site.serve("/", page(""));
    const files: [RequestListener, string][] = [
      [plain(TAG), "whole tag"],
      [plain("older"), "no line with the token"],
      [answer(200, HTML, TOKEN), "not text/plain"],
      [answer(404, { "content-type": "text/plain" }, TOKEN), "404"],
      [redirect("/uploads/eve.txt"), "redirects to"],
      [redirect(other.url + FILE), "redirects to"],
    ];
    for (const [served, cause] of files) {
      site.serve(FILE, served);
      expect(await outcome(fetcher(), named)).toMatch(new RegExp(`^tag_missing: .*${cause}`));
    }
    expect(other.requests).toEqual([]);
  });

  scenario("a TXT record verifies a host that serves nothing", async ({ dns, fetcher }) => {
    dns.set("_reweb.quiet.test", { txt: ["v=spf1", ["reweb-verification=", TOKEN]] });
    expect(await outcome(fetcher(), "https://quiet.test", true)).toBe("https://quiet.test");
    dns.set("_reweb.quiet.test", { txt: [TOKEN] });
    expect(await outcome(fetcher(), "https://quiet.test")).toMatch(/^site_unreachable: .*No TXT record .* matches/);
  });

  scenario("neither proves a path, and a parent domain proves no subdomain", async ({ site, named, dns, fetcher }) => {
    dns.set("_reweb.site.test", { txt: [`reweb-verification=${TOKEN}`] });
    site.serve("/~bob", page(""));
    for (const path of [FILE, `/~bob${FILE}`]) site.serve(path, plain(TOKEN));
    expect(await outcome(fetcher(), `${named}/~bob`)).toMatch(/^tag_missing: .*only by the tag/);
    expect(await outcome(fetcher(), "https://blog.site.test")).toMatch(/no TXT record at _reweb.blog.site.test/);
  });
});

describe("https", () => {
  const { root, valid, withoutIntermediate } = makeCertificates();

  scenario("a redirect to https upgrades the address", async ({ dns, fetcher, keep }) => {
    // Both servers have one port number, since a redirect may not change it.
    const secure = keep(await startSecureWebsite(valid));
    const insecure = keep(await startWebsite("127.0.0.4", { port: secure.port }));
    dns.set("site.test", { a: ["127.0.0.4"] });
    insecure.serve("/", redirect(`https://www.site.test:${secure.port}/`));
    secure.serve("/", page(TAG));
    for (const httpsOnly of [false, true]) {
      const proven = await outcome(fetcher("loopback", { ca: root }), `http://site.test:${secure.port}`, httpsOnly);
      expect(proven).toBe(`https://site.test:${secure.port}`);
    }
  });

  scenario("an incomplete chain is named", async ({ fetcher, keep }) => {
    const secure = keep(await startSecureWebsite(withoutIntermediate));
    secure.serve("/", page(TAG));
    expect(await outcome(fetcher("loopback", { ca: root }), secure.url)).toMatch(
      /^site_unreachable: .*TLS.*incomplete/,
    );
  });

  scenario("a site verified over https takes no proof for http", async ({ site, named, dns, fetcher }) => {
    site.serve("/", page(TAG));
    site.serve(FILE, plain(TOKEN));
    dns.set("_reweb.site.test", { txt: [`reweb-verification=${TOKEN}`] });
    expect(await outcome(fetcher(), named, true)).toMatch(/^address_refused: .*register https:\/\/site.test.*operator/);
  });
});
