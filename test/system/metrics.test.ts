import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { run } from "../../cli/embedded/programs.ts";
import { serveMetrics } from "../../shared/http/metrics-server.ts";
import { trackBacklog } from "../../shared/service/metrics.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { clientOf } from "../support/client.ts";
import { drained, times, useTappedReweb } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { type MainJob, runMainJob } from "../support/main-job.ts";
import { describeWith, findProgram } from "../support/needs.ts";
import { reservePorts } from "../support/ports.ts";

const pathTo = (file: string) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const read = (file: string) => readFileSync(pathTo(file), "utf8");
const captured = (text: string, pattern: RegExp) => [
  ...new Set([...text.matchAll(pattern)].map(([, one = ""]) => one)),
];

const REQUESTS = "reweb_http_request_duration_seconds_count";
const ALERTS = "infra/prometheus/alerts.yml";

const env = { REWEB_METRICS_PORT: "" };
beforeAll(async () => {
  const ports = await reservePorts();
  env.REWEB_METRICS_PORT = String(ports.take());
  const server = await serveMetrics(readSettings(env));
  return () => Promise.resolve(server.stop()).then(ports.release);
});
const reweb = useTappedReweb(() => env);
let job: MainJob;
beforeAll(async () => {
  job = await runMainJob(reweb.url);
});

async function scrape(): Promise<string> {
  const { status, headers, text } = await clientOf(`http://127.0.0.1:${env.REWEB_METRICS_PORT}`).get("/metrics");
  expect([status, headers.get("content-type")]).toEqual([200, expect.stringContaining("text/plain")]);
  return text;
}

/** The values of the series that have these labels. */
async function values(name: string, labels: Record<string, string> = {}): Promise<number[]> {
  return (await scrape())
    .split("\n")
    .filter((line) => line.split(/[{ ]/)[0] === name)
    .filter((line) => Object.entries(labels).every(([label, value]) => line.includes(`${label}="${value}"`)))
    .map((line) => Number(line.split(" ").at(-1)));
}

it("counts requests by route, fetches by outcome, and cache hits", async () => {
  for (const service of ["gateway", "ingest"]) {
    const labels = { service, method: "POST", route: "/api/rewebs", status: "201" };
    expect(await values(REQUESTS, labels)).toEqual([2]);
    expect((await values("reweb_http_request_duration_seconds_sum", labels))[0]).toBeGreaterThan(0);
  }
  expect(await values("reweb_fetches_total", { service: "identity", outcome: "ok" })).toEqual([2]);
  await eventually(async () => {
    await reweb.get(job.first.feedPath);
    expect((await values("reweb_fetches_total", { service: "ingest", outcome: "ok" }))[0]).toBeGreaterThan(0);
    for (const result of ["hit", "miss"]) {
      expect((await values("reweb_feed_cache_lookups_total", { result }))[0]).toBeGreaterThan(0);
    }
    expect((await values("reweb_feed_cache_bytes"))[0]).toBeGreaterThan(0);
  });
});

it("reports each pool and each projection", async () => {
  expect(await values("reweb_database_pool", { state: "waiting" })).toHaveLength(17);
  const open = await values("reweb_database_pool", { state: "connections" });
  expect([Math.min(...open) >= 0, Math.max(...open) > 0, Math.max(...open) <= 5]).toEqual([true, true, true]);
  expect(await values("reweb_events_projected_total", { service: "feed", source: "ingest" })).not.toEqual([]);
  await eventually(async () => {
    const lags = await values("reweb_projection_lag_seconds");
    expect(lags.map((lag) => lag >= 0 && lag < 10)).toEqual(Array(5).fill(true));
  });
});

it("shows a backlog and a growing lag while the bus is down, and neither once it is back", async () => {
  await drained(reweb);
  const down = () => {
    throw new Error("The bus is down");
  };
  Object.assign(reweb, { tamper: down, intercept: down });
  onTestFinished(() => void Object.assign(reweb, { tamper: undefined, intercept: undefined }));
  await times(3, (n) => job.first.reweb(`https://pages.example/${n}`, { title: "Waiting" }));
  const lag = async () => (await values("reweb_projection_lag_seconds", { service: "feed", source: "ingest" }))[0];
  await eventually(async () => expect(await values("reweb_event_backlog", { service: "ingest" })).toEqual([3]));
  await eventually(async () => expect(await lag()).toBeGreaterThan(2));
  await eventually(async () =>
    expect(Math.min(...(await values("reweb_projection_stalled_seconds")))).toBeGreaterThan(1),
  );

  Object.assign(reweb, { tamper: undefined, intercept: undefined });
  await eventually(async () => expect(await values("reweb_event_backlog")).toEqual([0, 0, 0]));
  await eventually(async () => expect(await lag()).toBeLessThan(2));
});

it("puts nothing that a client chose into a label", async () => {
  const paths = ["/", "/api/", "/api/rewebs/", "/api/keys/", "/api/url/", "/feed/", "/site/", "/feed/url?url="];
  for (const path of paths) {
    for (const method of ["GET", "DELETE"]) await job.first.send(method, `${path}chosen.example`);
  }
  expect(await values(REQUESTS, { service: "ingest", route: "/api/rewebs/{id}", status: "404" })).toEqual([1]);
  expect(await scrape()).not.toMatch(/chosen|127\.0\.0/);
});

it("answers a scrape although a reader hangs or fails", async () => {
  onTestFinished(trackBacklog(() => new Promise(() => {})));
  onTestFinished(trackBacklog(() => Promise.reject(new Error("Postgres is down"))));
  expect(await values("reweb_database_pool")).not.toEqual([]);
});

it("serves no metrics on the public port, and nothing else on their own", async () => {
  for (const path of ["/metrics", "/api/metrics"]) expect((await reweb.get(path)).status).toBe(404);
  expect((await clientOf(`http://127.0.0.1:${env.REWEB_METRICS_PORT}`).get("/api/sites")).status).toBe(404);
});

it("exports the metrics that the manual lists, and every series that an alert selects", async () => {
  const exported = captured(await scrape(), /^# TYPE (reweb_\w+)/gm);
  expect(captured(read("docs/operating.md"), /^\| `(reweb_\w+)`/gm).sort()).toEqual(exported.sort());
  const selectors = [...read(ALERTS).matchAll(/(reweb_\w+)(?:\{(.*?)\})?/g)];
  expect(selectors.length).toBeGreaterThan(5);
  for (const [selector, name = "", matchers = ""] of selectors) {
    const labels = Object.fromEntries([...matchers.matchAll(/(\w+)="(.*?)"/g)].map((match) => match.slice(1)));
    await eventually(async () => expect(await values(name, labels), selector).not.toEqual([]));
  }
});

it("has a runbook entry and a rule test for each alert", () => {
  const alerts = captured(read(ALERTS), /alert: (\w+)/g);
  expect(captured(read("docs/operating.md"), /^### (Reweb\w+)$/gm)).toEqual(alerts);
  expect(captured(read(ALERTS), /runbook: docs\/operating\.md#(\w+)/g)).toEqual(alerts.map((one) => one.toLowerCase()));
  expect(captured(read("infra/prometheus/alerts.test.yml"), /alertname: (\w+)/g)).toEqual(alerts);
});

const promtool = findProgram("promtool");

describeWith({ name: "promtool", present: promtool !== undefined }, "promtool", () => {
  it.each([
    ["check", ALERTS],
    ["test", "infra/prometheus/alerts.test.yml"],
  ])("passes %s rules %s", async (verb, file) => {
    const { ok, output } = await run({ program: promtool ?? "", args: [verb, "rules", pathTo(file)] });
    expect(ok, output).toBe(true);
  });
});
