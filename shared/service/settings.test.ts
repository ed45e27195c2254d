import { expect, test } from "vitest";
import { readSettings, required, SettingError } from "./settings.ts";

test("an absent or empty setting takes its default", () => {
  expect(readSettings({ PORT: " ", REWEB_METRICS_PORT: "off", REWEB_TRUSTED_PROXIES: "none" })).toMatchObject({
    PORT: 8080,
    HOST: "127.0.0.1",
    REWEB_RATE_LIMITS: "on",
    REWEB_TRUSTED_PROXIES: [],
    REWEB_FEED_CACHE_MB: 128,
    REWEB_METRICS_PORT: undefined,
    LOG_LEVEL: "info",
  });
});

test("addresses lose their final slash, and lists are split", () => {
  const env = { REWEB_PUBLIC_URL: "https://Reweb.example/", REWEB_FEED_URL: "http://a:1/, http://b:2" };
  expect(readSettings(env)).toMatchObject({
    REWEB_PUBLIC_URL: "https://reweb.example",
    REWEB_FEED_URL: ["http://a:1", "http://b:2"],
  });
});

test.each([
  ["PORT", "65536"],
  ["PORT", "80a"],
  ["HOST", "a b"],
  ["REWEB_PUBLIC_URL", "reweb.example"],
  ["REWEB_PUBLIC_URL", "https://reweb.example/?a"],
  ["REWEB_PUBLIC_URL", "https://:hunter2@reweb.example"],
  ["DATABASE_URL", "mysql://me:hunter2@db/reweb"],
  ["NATS_URL", "http://me:hunter2@nats"],
  ["REWEB_FEED_URL", "http://feed/path"],
  ["REWEB_STATS_URL", "http://a,,http://b"],
  ["REWEB_FETCH_ALLOW", "everything"],
  ["REWEB_DNS_SERVERS", "dns.example"],
  ["REWEB_RATE_LIMITS", "false"],
  ["REWEB_WEBMENTIONS", "false"],
  ["REWEB_WEBSUB_HUB", "hub.example"],
  ["REWEB_WEBSUB_HUB", "https://me:hunter2@hub.example/"],
  ["REWEB_TRUSTED_PROXIES", "10.0.0.0/33"],
  ["REWEB_FEED_CACHE_MB", "-1"],
  ["REWEB_METRICS_PORT", "8080"],
  ["LOG_LEVEL", "loud"],
])("%s=%s is refused by name, without repeating a password", (name, value) => {
  const read = () => readSettings({ [name]: value });
  expect(read).toThrow(SettingError);
  expect(read).toThrow(new RegExp(`^${name} must (?!.*hunter2)`));
});

test("every bad setting is named at once, and so is a missing one", () => {
  expect(() => readSettings({ PORT: "x", LOG_LEVEL: "x" })).toThrow(/^PORT .*\nLOG_LEVEL /);
  expect(() => required(readSettings({}), "NATS_URL")).toThrow("NATS_URL must be set");
});
