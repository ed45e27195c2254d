// What reweb is measured beside: bare Hono sending fixed bytes, doing one INSERT, and building a feed the usual way.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { serve } from "@hono/node-server";
import { Hono } from "hono";
import postgres from "postgres";
import { v7 as uuid } from "uuid";
import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";
import { linkQuery, pageAddresses } from "../../../services/feed/render/addresses.ts";
import { sha256 } from "../../../shared/contracts/digest.ts";
import { REWEB_NAMESPACE } from "../../../shared/contracts/feed.ts";

const { PORT, DATABASE_URL = "", FIXED_FILE = "" } = process.env;
const sql = postgres(DATABASE_URL, { max: 10 });
const fixed = new Uint8Array(readFileSync(FIXED_FILE));
const headers = { "content-type": "application/rss+xml", "content-encoding": "gzip" };

const app = new Hono()
  .get("/readyz", (c) => c.text("ready"))
  .get("/fixed", () => new Response(fixed, { headers }))
  .post("/api/rewebs", async (c) => {
    const { url, title, note, tags } = await c.req.json();
    const id = uuid();
    await sql`
      insert into baseline.rewebs
      values (${id}, 'writer.example', 'https://writer.example', ${url}, decode(${sha256(url)}, 'hex'), ${title}, ${note}, ${tags}, now())`;
    return c.json({ id }, 201);
  })
  .get("/feed/:site", async (c) => {
    const site = c.req.param("site");
    const rewebs = await sql`
      select *, (select count(*) from baseline.rewebs where page_id = mine.page_id) as count, array(
        select site_url from baseline.rewebs where page_id = mine.page_id and id <> mine.id order by at desc limit 5
      ) as sharers
      from (select * from baseline.rewebs where site = ${site} order by at desc limit 50) mine order by at desc`;
    const items = rewebs.map(({ site_url, url, title, note, tags, at, count, sharers }) => {
      const addresses = pageAddresses("https://reweb.example", linkQuery(url));
      const users = sharers.map((href: string) => x("reweb:user", { href }, href.slice(8)));
      return x("item", [
        x("title", title),
        x("link", url),
        note && x("description", note),
        x("guid", { isPermaLink: "false" }, `reweb:${site_url}:${url}`),
        x("pubDate", at.toUTCString()),
        x("reweb:count", count),
        users.length > 0 ? x("reweb:rewebbedBy", users) : undefined,
        x("reweb:page", addresses.page),
        x("comments", addresses.page),
        note && x("reweb:note", note),
        ...tags.map((tag: string) => x("category", tag)),
        x("dc:creator", site),
        note && x("content:encoded", `<p>${note}</p>`),
        x("wfw:commentRss", addresses.feed),
        x("wfw:comment", addresses.comment),
      ]);
    });
    const feed = x(
      "rss",
      { version: "2.0", "xmlns:reweb": REWEB_NAMESPACE },
      x("channel", [x("title", site), ...items]),
    );
    return new Response(gzipSync(toXml(feed)), { headers });
  });

serve({ fetch: app.fetch, port: Number(PORT), hostname: "127.0.0.1" });
