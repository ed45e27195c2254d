import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { request } from "undici";
import { pageId } from "../../../shared/contracts/digest.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { anyOf, type Line } from "./load.ts";
import { pageOf, remarks, seeded } from "./sample-data.ts";
import type { Member, Network } from "./seed.ts";

const random = seeded(3);

export async function getFeed(url: string) {
  const { statusCode, headers, body } = await request(url, { headers: { "accept-encoding": "gzip" } });
  const bytes = Buffer.from(await body.arrayBuffer());
  assert.equal(statusCode, 200, `${url} gave ${statusCode}`);
  const text = (headers["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes).toString();
  return { bytes, text, etag: String(headers.etag) };
}

export async function postReweb(url: string, { key }: Member, link: string): Promise<Reweb> {
  const body = JSON.stringify({ url: link, title: "A page to measure by", ...remarks(random) });
  const answer = await request(`${url}/api/rewebs`, {
    method: "POST",
    headers: { authorization: `Bearer ${key}` },
    body,
  });
  const reweb = await answer.body.json();
  assert.ok(answer.statusCode < 300, `a write gave ${answer.statusCode}`);
  return reweb as Reweb;
}

/** Any request with a key, which must succeed. */
export async function callApi<Answer>(
  url: string,
  key: string,
  method: string,
  path: string,
  body?: Buffer,
): Promise<Answer> {
  const answer = await request(url + path, { method, headers: { authorization: `Bearer ${key}` }, body });
  const text = await answer.body.text();
  assert.ok(answer.statusCode < 300, `${method} ${path} gave ${answer.statusCode}: ${text}`);
  return JSON.parse(text || "{}");
}

export function feedLines(members: Member[]): Line[] {
  return members.map(({ name }) => ({ path: `/feed/${name}` }));
}

/** New pages, shared by each of the members in turn. */
export function writeLines(members: Member[]): Line[] {
  return members.map(({ key }, n) => {
    const { url, title } = pageOf(n);
    const body = JSON.stringify({ url: `${url}-{n}`, title, ...remarks(random) });
    return { path: "/api/rewebs", header: `Authorization: Bearer ${key}`, body };
  });
}

/** A random site's feed is whole, and one of its counts is what stats has. */
export function feedCheck({ members, sql }: Network, url: string): () => Promise<void> {
  return async () => {
    const { text } = await getFeed(`${url}/feed/${anyOf(members).name}`);
    const items = [...text.matchAll(/<item>.*?<link>(.*?)<.*?<reweb:count>(\d+)</gs)];
    assert.ok(items.length === 50 && text.trimEnd().endsWith("</rss>"), "a feed is not whole");
    const [, link = "", count] = anyOf(items);
    const [page] = await sql`select count from stats.pages where page_id = decode(${pageId(link)}, 'hex')`;
    assert.equal(Number(count), page?.count, "a feed's count is wrong");
  };
}
