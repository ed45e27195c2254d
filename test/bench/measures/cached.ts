import assert from "node:assert/strict";
import type { Bench } from "../rig/bench.ts";
import { type Contender, race, rateOf } from "../rig/load.ts";
import { serveFile, startNginx } from "../rig/peers.ts";
import { atLeast, report, round } from "../rig/report.ts";
import { getFeed } from "../rig/requests.ts";

export async function cached({ large, gateway, baseline, fixed, pace }: Bench): Promise<void> {
  function feedFrom(name: string, url: string, path = fixed.path): Contender {
    const check = async () => assert.ok((await getFeed(url + path)).bytes.equals(fixed.bytes), "the bytes differ");
    return rateOf({ name, url, lines: [{ path }], check });
  }
  const conditional = rateOf({
    name: "a 304",
    url: large.feed.url,
    lines: [{ path: fixed.path, header: `If-None-Match: ${fixed.etag}` }],
    async check() {
      const { status } = await fetch(large.feed.url + fixed.path, { headers: { "if-none-match": fixed.etag } });
      assert.equal(status, 304);
    },
  });

  const embedded = await large.run("start", ["start"]);
  const nginx = await startNginx(serveFile(fixed.bytes));
  const { ratio, figures } = await race(pace, {
    embedded: feedFrom("a cached feed under reweb start", embedded.url),
    gateway: feedFrom("a cached feed through the gateway", gateway.url),
    bare: feedFrom("bare Hono", baseline.url, "/fixed"),
    replica: feedFrom("a cached feed from a replica", large.feed.url),
    conditional,
    nginx: nginx ? feedFrom("nginx", nginx.url, "/fixed") : async () => Number.NaN,
  });
  await Promise.all([embedded.stop(), nginx?.stop()]);

  const size = `${round(fixed.text.length / 1000)} kB, ${round(fixed.bytes.length / 1000)} kB gzipped`;
  report(
    `A cached 50-item feed (${size}) from a replica, beside bare Hono`,
    figures("replica", "bare"),
    atLeast(ratio("replica", "bare"), 0.6),
  );
  report("The same, beside nginx serving a file", nginx ? figures("replica", "nginx") : "nginx is not installed");
  report(
    "The same under `reweb start`, beside bare Hono",
    figures("embedded", "bare"),
    atLeast(ratio("embedded", "bare"), 0.55),
  );
  report(
    "The same through a separate gateway, beside bare Hono",
    figures("gateway", "bare"),
    atLeast(ratio("gateway", "bare"), 0.25),
  );
  report(
    "A 304, beside the cached 200",
    figures("conditional", "replica"),
    atLeast(ratio("conditional", "replica"), 1),
  );
}
