import { Counter, Gauge, Histogram } from "prom-client";
import { withTimeout } from "./async/timeout.ts";

export const requestDuration = new Histogram({
  name: "reweb_http_request_duration_seconds",
  help: "Time until an answer's headers were ready",
  labelNames: ["service", "method", "route", "status"],
  buckets: [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10],
});

export const eventsProjected = new Counter({
  name: "reweb_events_projected_total",
  help: "Events applied, by whether they came by the stream or by catch-up",
  labelNames: ["service", "source", "path"],
});

export const fetches = new Counter({
  name: "reweb_fetches_total",
  help: "Outbound checks of sites and pages, by outcome",
  labelNames: ["service", "outcome"],
});

export const notifications = new Counter({
  name: "reweb_notifications_total",
  help: "Tries at sending a Webmention or telling the WebSub hub, by outcome",
  labelNames: ["kind", "outcome"],
});

export type Sample = [labels: Record<string, string>, value: number];

type Reader = () => Sample[] | Promise<Sample[]>;

const READER_TIMEOUT_MS = 2000;

/** A metric that is read at each scrape. Call the result to add a reader; that returns a function to remove it. */
function sampled(Kind: typeof Gauge | typeof Counter, name: string, help: string, labelNames: string[]) {
  const readers = new Set<Reader>();
  const metric: Gauge | Counter = new Kind({
    name,
    help,
    labelNames,
    async collect() {
      // Skip a reader that fails or hangs, so that a Postgres outage does not hide the other metrics.
      const results = await Promise.allSettled(
        [...readers].map(async (read) =>
          withTimeout(Promise.resolve(read()), READER_TIMEOUT_MS, () => new Error("no answer")),
        ),
      );
      metric.reset();
      for (const result of results) {
        if (result.status === "fulfilled") for (const [labels, value] of result.value) metric.inc(labels, value);
      }
    },
  });
  return (read: Reader) => {
    readers.add(read);
    return () => void readers.delete(read);
  };
}

export const trackBacklog = sampled(Gauge, "reweb_event_backlog", "Events committed and not yet on the stream", [
  "service",
]);

export const trackLag = sampled(
  Gauge,
  "reweb_projection_lag_seconds",
  "Time since this projection last knew itself to be current; reported by the replica that projects",
  ["service", "source"],
);

export const trackStall = sampled(
  Gauge,
  "reweb_projection_stalled_seconds",
  "Time since this projector last applied events or found that there were none",
  ["service", "source"],
);

export const trackPool = sampled(Gauge, "reweb_database_pool", "Connections by state, and queries waiting for one", [
  "service",
  "pool",
  "state",
]);

export const trackCacheLookups = sampled(Counter, "reweb_feed_cache_lookups_total", "Feed requests, as hit or miss", [
  "result",
]);

export const trackCacheBytes = sampled(Gauge, "reweb_feed_cache_bytes", "Size of the feed cache", []);

export const trackSites = sampled(Gauge, "reweb_sites", "Members that are not banned", ["service"]);

export const trackRewebs = sampled(Gauge, "reweb_rewebs", "Stored rewebs; an estimate past 50,000", ["service"]);

export const trackOpenReports = sampled(Gauge, "reweb_reports_open", "Reports that await the operator", ["service"]);
