import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { type Client, clientOf } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { feedShows } from "../support/feed-readers.ts";
import { describeWith, findProgram } from "../support/needs.ts";
import { reservePorts } from "../support/ports.ts";
import { startReweb } from "../support/reweb.ts";
import { temporaryFolder } from "../support/temporary.ts";

const program = findProgram("nginx");

/** A cache with no rules of its own, so that it keeps only what the answers allow. */
async function startCache(upstream: string): Promise<Client> {
  const [{ path, remove }, ports] = await Promise.all([temporaryFolder(), reservePorts()]);
  const address = `127.0.0.1:${ports.take()}`;
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${path}/${kind};`,
  );
  await writeFile(
    join(path, "nginx.conf"),
    `daemon off; master_process off; pid ${path}/pid; events {}
     http {
       access_log off; ${paths.join(" ")}
       proxy_cache_path ${path}/cache keys_zone=feeds:1m;
       server {
         listen ${address};
         location / {
           proxy_pass ${upstream}; proxy_cache feeds; proxy_cache_revalidate on;
           add_header X-Cache $upstream_cache_status always;
         }
       }
     }`,
  );
  const nginx = spawn(String(program), ["-e", "stderr", "-c", join(path, "nginx.conf")], { stdio: "inherit" });
  const exited = once(nginx, "exit");
  onTestFinished(async () => {
    nginx.kill();
    await exited.then(remove).finally(ports.release);
  });
  const cache = clientOf(`http://${address}`);
  await eventually(() => cache.get("/healthz"));
  return cache;
}

async function scene(settings: Record<string, string>) {
  const reweb = await startReweb(settings);
  onTestFinished(reweb.stop);
  const [site, cache] = await Promise.all([reweb.addSite(), startCache(reweb.url)]);
  await site.reweb("https://a.example/first", { title: "First" });
  await feedShows(reweb, site.feedPath, [{ title: "First" }]);
  const outcome = async (path: string) => (await cache.get(path)).headers.get("x-cache");
  const twice = async (path: string) => [await outcome(path), await outcome(path)];
  return { site, cache, outcome, twice };
}

describeWith({ name: "nginx", present: program !== undefined }, "behind a shared cache", () => {
  it("no feed is kept by default", async () => {
    const { site, twice } = await scene({});
    expect(await twice(site.feedPath)).toEqual(["MISS", "MISS"]);
  });

  it("a feed is kept for REWEB_FEED_MAX_AGE, and neither an error nor the API is", async () => {
    const { site, cache, outcome, twice } = await scene({ REWEB_FEED_MAX_AGE: "2" });
    expect(await twice(site.feedPath)).toEqual(["MISS", "HIT"]);
    const { headers } = await cache.get(site.feedPath);
    expect(headers.get("cache-control")).toBe("s-maxage=2, max-age=0");
    expect((await cache.get(site.feedPath, { "if-none-match": String(headers.get("etag")) })).status).toBe(304);
    for (const path of ["/feed/nobody.example", "/api/trending"]) expect(await twice(path)).toEqual(["MISS", "MISS"]);

    await eventually(async () => expect(await outcome(site.feedPath)).toBe("REVALIDATED"));
    expect(await outcome(site.feedPath)).toBe("HIT");
    await site.reweb("https://a.example/second", { title: "Second" });
    await feedShows(cache, site.feedPath, [{ title: "Second" }, { title: "First" }]);
  });
});
