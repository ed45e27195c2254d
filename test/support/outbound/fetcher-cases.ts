import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { text as readText } from "node:stream/consumers";
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { LIMITS } from "../../../shared/contracts/limits.ts";
import type { Fetched } from "../../../shared/outbound/fetcher.ts";
import { makeCertificates, startSecureWebsite } from "../tls.ts";
import { answer, redirect, startWebsite } from "../website.ts";
import type { Scene } from "./scene.ts";

const text = (fetched: Fetched) => new TextDecoder().decode(fetched.body);

const PACKERS: [string, (plain: Uint8Array) => Uint8Array][] = [
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
  ["br", (plain) => brotliCompressSync(plain, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } })],
  ["deflate, GZIP", (plain) => gzipSync(deflateSync(plain))],
  ["gzip", (mislabelled) => mislabelled],
  ["identity", (plain) => plain],
];

export const fetcherCases: Record<string, (scene: Scene) => Promise<void>> = {
  async "gets a page by name, says who asks, and sends no credentials"({ site, named, fetcher }) {
    site.serve("//a?b=c", answer(429, { "content-type": "text/x", "content-length": "2", "retry-after": "7" }, "hi"));
    const got = await fetcher().get(`${named.replace("//", "//user:secret@")}//a?b=c#d`);
    assert.deepEqual(
      [got.url, got.status, got.contentType, got.contentLength, got.retryAfterSeconds, text(got), got.truncated],
      [`${named}//a?b=c`, 429, "text/x", 2, 7, "hi", false],
    );
    const headers = site.requests[0]?.headers ?? {};
    assert.match(`${headers.accept} ${headers["user-agent"]}`, /\*\/\*.*reweb/);
    assert.deepEqual([headers.host, headers.authorization], [new URL(named).host, undefined]);
  },
  async "posts a form, and again after any redirect but a 303"({ site, fetcher }) {
    const received: string[] = [];
    site.serve("/end?a=b", async (request, response) => {
      received.push(`${request.method} ${request.headers["content-type"]} ${await readText(request)}`);
      response.writeHead(202).end();
    });
    const statuses: number[] = [];
    for (const status of [301, 302, 303, 307, 308]) {
      site.serve("/", redirect("/end?a=b", status));
      statuses.push((await fetcher().post(site.url, new URLSearchParams({ c: "é&d" }))).status);
    }
    assert.deepEqual(statuses, [202, 202, 303, 202, 202]);
    assert.deepEqual(received, Array(4).fill("POST application/x-www-form-urlencoded c=%C3%A9%26d"));
  },
  async "posts to no refused address, directly or by a redirect"({ site, fetcher, keep }) {
    const allowed = keep(await startWebsite("127.0.0.2"));
    allowed.serve("/", redirect(site.url, 307));
    for (const url of [site.url, allowed.url]) {
      await assert.rejects(fetcher("127.0.0.2/32").post(url, new URLSearchParams()), { reason: "refused" });
    }
    assert.deepEqual([allowed.requests.length, site.requests], [1, []]);
  },
  async "gives every Link header"({ site, fetcher }) {
    site.serve("/", (_, response) => response.setHeader("LinK", ["</a>; rel=a", "</b>; rel=b"]).end());
    assert.equal((await fetcher().get(site.url)).linkHeaders.join(", "), "</a>; rel=a, </b>; rel=b");
  },
  async "knows localhost without a lookup"({ site, dns, fetcher }) {
    site.serve("/", "home");
    assert.equal(text(await fetcher().get(`http://localhost:${site.port}`)), "home");
    assert.deepEqual(dns.queries, []);
  },
  async "refuses an address that is not allowed, however it is spelled"({ site, fetcher }) {
    for (const host of ["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]", "localhost", "site.test"]) {
      await assert.rejects(fetcher("public").get(`http://${host}:${site.port}/`), { reason: "refused" });
    }
    assert.deepEqual(site.requests, []);
  },
  async "checks every hop"({ site, named, fetcher, keep }) {
    const allowed = keep(await startWebsite("127.0.0.2"));
    for (const target of [site.url, named, site.url.replace("http", "ftp"), "data:text/html,hi"]) {
      allowed.serve("/", redirect(target));
      await assert.rejects(fetcher("127.0.0.2/32").get(allowed.url), { reason: "refused" });
    }
    assert.deepEqual([allowed.requests.length, site.requests.length], [4, 0]);
  },
  async "dials only the allowed address of a name, and checks it again when it changes"({ dns, fetcher, keep }) {
    const allowed = keep(await startWebsite("127.0.0.2"));
    const forbidden = keep(await startWebsite("127.0.0.3", { port: allowed.port }));
    const only = fetcher("127.0.0.2/32");
    dns.set("both.test", { a: ["127.0.0.3", "127.0.0.2"] });
    allowed.serve("/", (request, response) => {
      dns.set("both.test", { a: ["127.0.0.3"] });
      redirect("/next")(request, response);
    });
    await assert.rejects(only.get(`http://both.test:${allowed.port}/`), { reason: "refused" });
    assert.deepEqual([allowed.requests.length, forbidden.requests.length], [1, 0]);
  },
  async "follows five redirects and no more"({ site, fetcher }) {
    for (const [n, status] of [301, 302, 303, 307, 308, 301].entries())
      site.serve(`/${n}`, redirect(`${n + 1}`, status));
    site.serve("/6", "end");
    assert.equal((await fetcher().get(`${site.url}/1`)).url, `${site.url}/6`);
    await assert.rejects(fetcher().get(`${site.url}/0`), { reason: "redirects" });
    site.serve("/bad", redirect("http://["));
    await assert.rejects(fetcher().get(`${site.url}/bad`), { reason: "redirects" });
  },
  async "reports a redirect that the caller declines"({ site, fetcher }) {
    site.serve("/", redirect("/away", 302));
    const got = await fetcher().get(site.url, { mayRedirect: () => false });
    assert.deepEqual([got.status, got.location, site.requests.length], [302, `${site.url}/away`, 1]);
  },
  async "unpacks, up to the limit"({ site, fetcher }) {
    for (const [encoding, pack] of PACKERS) {
      for (const size of [50, LIMITS.fetchBytes, 4 * LIMITS.fetchBytes]) {
        site.serve("/", answer(200, { "content-encoding": encoding }, pack(Buffer.alloc(size, "<p>"))));
        const got = await fetcher().get(site.url);
        assert.ok(Buffer.alloc(Math.min(size, LIMITS.fetchBytes), "<p>").equals(got.body), `${encoding} ${size}`);
        assert.equal(got.truncated, size > LIMITS.fetchBytes);
      }
    }
  },
  async "leaves an unwanted body unread"({ site, fetcher }) {
    site.serve("/", (_, response) => response.writeHead(200, { "content-length": "9000000" }).write("ID3"));
    const got = await fetcher().get(site.url, { wantsBody: () => false });
    assert.deepEqual([got.contentLength, got.body.length, got.truncated], [9_000_000, 0, false]);
  },
  async "uses what was read by the time limit"({ site, fetcher }) {
    const start = gzipSync("<title>Slow").subarray(0, -8);
    site.serve("/", (_, response) => response.writeHead(200, { "content-encoding": "gzip" }).write(start));
    // The limit is short so that the test is quick, and grows if the machine was too busy to answer within it.
    let got: Fetched | undefined;
    for (let timeoutMs = 250; got === undefined && timeoutMs < 10_000; timeoutMs *= 2) {
      got = await fetcher("loopback", { timeoutMs })
        .get(site.url)
        .catch(() => undefined);
    }
    assert.deepEqual(got && [text(got), got.truncated], ["<title>Slow", true]);
  },
  async "gives up on silence: at the time limit, on a signal and on close"({ site, fetcher }) {
    site.serve("/", () => {});
    await assert.rejects(fetcher("loopback", { timeoutMs: 100 }).get(site.url), /timed out/);
    const caller = new AbortController();
    site.serve("/signal", () => caller.abort());
    await assert.rejects(fetcher().get(`${site.url}/signal`, { signal: caller.signal }), /cancelled/);
    const closing = fetcher();
    site.serve("/close", () => closing.close());
    await assert.rejects(closing.get(`${site.url}/close`), /cancelled/);
  },
  async "names a dropped connection and DNS failures"({ site, dns, fetcher }) {
    site.serve("/", (request) => request.socket.destroy());
    await assert.rejects(fetcher().get(site.url), { reason: "connection", message: /closed the connection/ });
    await assert.rejects(fetcher().get("http://unknown.test"), { reason: "dns", message: /no address for unknown/ });
    dns.set("broken.test", { fails: true });
    await assert.rejects(fetcher().get("http://broken.test"), { reason: "dns" });
  },
  async "copes with servers that bend HTTP"({ site, fetcher }) {
    const get = (raw: string) => {
      site.serve("/", (request) => request.socket.end(raw));
      return fetcher().get(site.url);
    };
    const short = await get("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nhalf");
    assert.deepEqual([text(short), short.truncated], ["half", true]);
    assert.equal((await get(`HTTP/1.0 200 OK\r\n\r\n${"x".repeat(300_000)}`)).body.length, 300_000);
    assert.equal(
      text(await get("HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi")),
      "hi",
    );
    await assert.rejects(get("SSH-2.0-OpenSSH\r\n"), { reason: "connection", message: /not valid HTTP/ });
    await assert.rejects(get("HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n"), { reason: "connection" });
  },
  async "reads TXT records"({ dns, fetcher }) {
    dns.set("_reweb.site.test", { txt: ["one", ["t", "wo"]] });
    assert.deepEqual(await fetcher().txt("_reweb.site.test"), ["one", "two"]);
    assert.deepEqual([await fetcher().txt("site.test"), await fetcher().txt("unknown.test")], [[], []]);
  },
  async "checks certificates, and names what is wrong"({ site, dns, fetcher, keep }) {
    const { root, valid, withoutIntermediate, selfSigned } = makeCertificates();
    const get = (host: string, port: number) => fetcher("loopback", { ca: root }).get(`https://${host}:${port}/`);
    const good = keep(await startSecureWebsite(valid));
    good.serve("/", "secure");
    assert.equal(text(await get("site.test", good.port)), "secure");
    dns.set("other.test", { a: ["127.0.0.1"] });
    await assert.rejects(get("other.test", good.port), { reason: "tls", message: /another name/ });
    const incomplete = keep(await startSecureWebsite(withoutIntermediate));
    await assert.rejects(get("site.test", incomplete.port), { reason: "tls", message: /chain is incomplete/ });
    const homeMade = keep(await startSecureWebsite(selfSigned));
    await assert.rejects(get("site.test", homeMade.port), { reason: "tls", message: /unknown authority/ });
    await assert.rejects(get("site.test", site.port), { reason: "tls" });
  },
};
