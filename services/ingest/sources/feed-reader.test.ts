import { afterAll, expect, it } from "vitest";
import { createFetcher } from "../../../shared/outbound/fetcher.ts";
import { parseFetchAllow } from "../../../shared/outbound/guard.ts";
import { rssOf } from "../../../test/support/source-feeds.ts";
import { answer, redirect, startWebsite } from "../../../test/support/website.ts";
import { createFeedReader } from "./feed-reader.ts";

const FEED = rssOf([{ link: "https://tides.example/tables" }]);
const [blog, elsewhere] = await Promise.all([startWebsite(), startWebsite()]);
afterAll(() => Promise.all([blog.close(), elsewhere.close()]));

function find(url: string, timeoutMs?: number) {
  const fetcher = createFetcher({ allow: parseFetchAllow("loopback"), dnsServers: [], timeoutMs });
  return createFeedReader(fetcher).find("a site", { url, link: "entry", tag: null });
}

it("gives up on a server that hangs, before or during its answer", async () => {
  blog.serve("/silent", () => {});
  blog.serve("/stalled", (_request, response) => void response.write(FEED.slice(0, -10)));
  for (const path of ["/silent", "/stalled"]) {
    await expect(find(blog.url + path, 200)).rejects.toMatchObject({ code: "source_unreachable" });
  }
});

it("names no more of a failing address than its host, and passes on Retry-After", async () => {
  blog.serve("/feeds/0a1b2c", answer(429, { "retry-after": "7200" }));
  await expect(find(`${blog.url}/feeds/0a1b2c`)).rejects.toMatchObject({
    message: expect.not.stringContaining("0a1b2c"),
    waitSeconds: 7200,
  });
});

it("sends a password to its own origin only", async () => {
  blog.serve("/first", redirect("/second"));
  blog.serve("/second", redirect(`${elsewhere.url}/feed`, 302));
  elsewhere.serve("/feed", answer(200, {}, FEED));
  const withPassword = blog.url.replace("//", "//alice:p%40ss@");

  const { address, reading } = await find(`${withPassword}/first`);
  expect([address, reading.sample.length]).toEqual([`${withPassword}/second`, 1]);
  expect(blog.requests.at(-1)?.headers.authorization).toBe(`Basic ${btoa("alice:p@ss")}`);
  expect(elsewhere.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});
