import { isIP } from "node:net";
import ipaddr from "ipaddr.js";
import { z } from "zod";
import { JOINING_MODES } from "../contracts/instance.ts";
import { parseSharedHost } from "../links/shared-hosts.ts";
import { parseFetchAllow } from "../outbound/guard.ts";

export class SettingError extends Error {}

/** A setting read by `parse`, which returns undefined or throws for a value that is not `expected`. */
function setting<T>(expected: string, parse: (text: string) => T | undefined) {
  return z.string().transform((text, context) => {
    try {
      const value = parse(text.trim());
      if (value !== undefined) return value;
    } catch {
      // The message below says what is expected, without repeating a value that may hold a password.
    }
    context.addIssue({ code: "custom", message: `must be ${expected}` });
    return z.NEVER;
  });
}

function whole(least: number, most: number) {
  return setting(`a whole number from ${least} to ${most}`, (text) =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined,
  );
}

function oneOf<const T extends string>(...choices: T[]) {
  return setting(`one of ${choices.join(", ")}`, (text) => choices.find((choice) => choice === text.toLowerCase()));
}

function listOf<T>(expected: string, parse: (entry: string) => T | undefined) {
  return setting(`a comma-separated list of ${expected}`, (text) => {
    const entries = text.split(",").map((entry) => parse(entry.trim()));
    return entries.every((entry): entry is T => entry !== undefined) ? entries : undefined;
  });
}

function webAddress(text: string): string | undefined {
  const url = new URL(text);
  const plain = /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.search && !url.hash;
  return plain ? url.origin + url.pathname.replace(/\/+$/, "") : undefined;
}

/** Feeds publish this address, so it may hold no credentials. */
function hubAddress(text: string): string | undefined {
  const url = new URL(text);
  if (!/^https?:$/.test(url.protocol) || url.username || url.password || url.hash) return undefined;
  return text === url.origin ? text : url.href;
}

function displayName(text: string): string | undefined {
  return text.length <= 80 && !/\p{Cc}/u.test(text) ? text : undefined;
}

/** Pages link to it, so it is an email address or a link of a harmless kind. */
function contactAddress(text: string): string | undefined {
  if (text.length > 300 || /[\s\p{Cc}<>"]/u.test(text)) return undefined;
  const isEmail = /^(mailto:)?[^@:/]+@[^@:/]+$/.test(text);
  return isEmail || (/^https?:\/\//.test(text) && URL.canParse(text)) ? text : undefined;
}

function dnsServer(text: string): string | undefined {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([\d.]+))(?::(\d+))?$/.exec(text) ?? [];
  return isIP(bracketed ?? plain ?? text) && Number(port ?? 53) > 0 && Number(port ?? 53) < 65536 ? text : undefined;
}

function plainHost(text: string): string | undefined {
  const { host, hostname } = new URL(`http://${text}`);
  return /[/:@?#]/.test(text) || host !== hostname ? undefined : hostname.replace(/^www\./, "");
}

function natsServer(text: string): URL | undefined {
  const url = new URL(text.includes("://") ? text : `nats://${text}`);
  decodeURIComponent(url.username + url.password);
  return /^(nats|tls):$/.test(url.protocol) && url.hostname ? url : undefined;
}

function addressRange(text: string) {
  if (text.includes("/")) return ipaddr.parseCIDR(text);
  return isIP(text) ? ipaddr.parseCIDR(`${text}/${isIP(text) === 4 ? 32 : 128}`) : undefined;
}

const upstreams = listOf("addresses like http://feed:8080", (text) =>
  webAddress(text) === new URL(text).origin ? new URL(text).origin : undefined,
).optional();

const schema = z.object({
  PORT: whole(0, 65535).default(8080),
  HOST: setting("an IP address or a host name", (text) =>
    isIP(text) || /^[\w.-]+$/.test(text) ? text : undefined,
  ).default("127.0.0.1"),
  REWEB_PUBLIC_URL: setting("an address like https://reweb.example", webAddress).optional(),
  REWEB_NAME: setting("one line of at most 80 characters", displayName).default("reweb"),
  REWEB_CONTACT: setting("an email address, or a link that starts with https://", contactAddress).optional(),
  REWEB_JOINING: oneOf(...JOINING_MODES).default("open"),
  DATABASE_URL: setting("an address like postgres://user:password@host/database", (text) =>
    /^postgres(ql)?:\/\/\S*$/.test(text) ? text : undefined,
  ).optional(),
  NATS_URL: listOf("addresses like nats://user:password@host:4222", natsServer).optional(),
  REWEB_NATS_PORT: whole(1, 65535).optional(),
  REWEB_DATA_DIR: z.string().optional(),
  REWEB_ABOUT_FILE: z.string().optional(),
  REWEB_IDENTITY_URL: upstreams,
  REWEB_INGEST_URL: upstreams,
  REWEB_FEED_URL: upstreams,
  REWEB_STATS_URL: upstreams,
  REWEB_FETCH_ALLOW: setting("a comma-separated list of public, loopback and CIDR ranges", parseFetchAllow).prefault(
    "public",
  ),
  REWEB_DNS_SERVERS: listOf("IP addresses, each with an optional port", dnsServer).default([]),
  REWEB_RATE_LIMITS: oneOf("on", "off").default("on"),
  REWEB_WEBMENTIONS: oneOf("on", "off").default("on"),
  REWEB_WEBSUB_HUB: setting("an address like https://hub.example/, without credentials", hubAddress).optional(),
  REWEB_TRUSTED_PROXIES: listOf("IP addresses and CIDR ranges", addressRange).default([]),
  REWEB_SHORTENERS: listOf("hosts like short.example", plainHost).default([]),
  REWEB_SHARED_HOSTS: listOf("hosts like club.example", parseSharedHost).default([]),
  REWEB_FEED_CACHE_MB: whole(0, 1_000_000).default(128),
  REWEB_FEED_MAX_AGE: whole(0, 86_400).default(0),
  REWEB_DATABASE_POOL: whole(1, 1000).default(5),
  REWEB_STREAM_REPLICAS: whole(1, 5).default(1),
  REWEB_DRAIN_DELAY_MS: whole(0, 600_000).default(1000),
  REWEB_METRICS_PORT: whole(1, 65535).optional(),
  LOG_LEVEL: oneOf("trace", "debug", "info", "warn", "error", "fatal", "silent").default("info"),
});

export type Settings = z.output<typeof schema>;

export const SETTING_NAMES = Object.keys(schema.shape);

/** An empty value counts as unset. */
export function readSettings(env: Record<string, string | undefined>): Settings {
  const given = Object.fromEntries(SETTING_NAMES.map((name) => [name, env[name]?.trim() || undefined]));
  if (given.REWEB_METRICS_PORT === "off") given.REWEB_METRICS_PORT = undefined;
  if (given.REWEB_TRUSTED_PROXIES === "none") given.REWEB_TRUSTED_PROXIES = undefined;
  const { data, error } = schema.safeParse(given);
  if (error) throw new SettingError(error.issues.map((issue) => `${issue.path.join()} ${issue.message}.`).join("\n"));
  if (data.REWEB_METRICS_PORT === data.PORT) {
    throw new SettingError("REWEB_METRICS_PORT must differ from PORT: metrics are never served on the public port.");
  }
  return data;
}

export function required<Name extends keyof Settings>(settings: Settings, name: Name): NonNullable<Settings[Name]> {
  const value = settings[name];
  if (value === undefined) throw new SettingError(`${name} must be set for this command.`);
  return value;
}
