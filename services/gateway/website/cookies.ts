import { deflateRawSync, inflateRawSync } from "node:zlib";
import { parse, serialize } from "hono/utils/cookie";
import { z } from "zod";
import { SCOPES } from "../../../shared/contracts/operation.ts";
import { basePath } from "./paths.ts";

const DAY_SECONDS = 86_400;
const MINUTE_IN_DAYS = 60 / DAY_SECONDS;
/** Browsers drop a cookie of more than 4,096 bytes. */
const MAX_VALUE_BYTES = 3900;
/** Many proxies refuse a Cookie header of 8 kB. The cookies that pages can do without leave room for the others. */
const DISPENSABLE = { names: ["next", "failed"], totalBytes: 5500 };

/** A few packed bytes can unpack to a great many, which pages would then show. `next` may hold a draft. */
const mostUnpackedBytes = (name: CookieName) => (name === "next" ? 64 : 16) * 1024;

export const KEY_PATTERN = /^[!-~]{1,200}$/;
const siteUrl = z.string().regex(/^https?:\/\/[!-~]{1,600}$/);

const pendingClaim = z.object({
  site_url: siteUrl,
  token: z.string(),
  tag: z.string(),
  claim: z.string(),
  expires_at: z.iso.datetime(),
  already_joined: z.boolean(),
  // A cookie from the previous release has none of these.
  similar_site: siteUrl.nullish(),
  moved_to: siteUrl.nullish(),
  accepts_description: z.boolean().optional(),
});

const COOKIES = {
  /** The site is kept with the key, so that a member can reweb while identity is down. */
  key: {
    days: 365,
    schema: z.object({ api_key: z.string().regex(KEY_PATTERN), site_url: siteUrl, scope: z.enum(SCOPES).optional() }),
  },
  claim: { days: 7, schema: pendingClaim },
  /** The claim for the address that the member is moving to. It is kept apart, so that it cannot make a second site. */
  move: { days: 7, schema: pendingClaim },
  /** Claims for other addresses, newest first. Their tags may be published, or their pages open in other tabs. */
  shelved: { days: 7, schema: z.array(pendingClaim) },
  invite: { days: 7, schema: z.string() },
  /** Why the latest check failed. The check redirects, so that going back to its answer sends no form again. */
  failed: {
    days: 10 * MINUTE_IN_DAYS,
    schema: z.object({
      claim: z.string(),
      status: z.literal([403, 409, 422]),
      code: z.string(),
      message: z.string(),
      tried: z.array(z.object({ place: z.string(), found: z.string(), advice: z.string() })).optional(),
    }),
  },
  /** What the latest check gave, so that the welcome page can be reloaded. */
  welcome: {
    days: 30 * MINUTE_IN_DAYS,
    schema: z.object({ site_url: siteUrl, api_key: z.string(), feed_url: z.string(), revoked_keys: z.int() }),
  },
  /** A new key or code, kept for a while so that reloading its page shows it again and makes no other. */
  made: {
    days: 10 * MINUTE_IN_DAYS,
    schema: z.object({
      for_key: z.string(),
      kind: z.enum(["key", "phone", "extension"]),
      secret: z.string(),
      url: z.string().optional(),
    }),
  },
  /** The confirmation that the next page may show. Without it, a link with `?done=` shows none. */
  done: { days: 1, schema: z.string() },
  /** The path to return to after joining. */
  next: { days: 7, schema: z.string() },
};

export type CookieName = keyof typeof COOKIES;
export type Cookie<Of extends CookieName> = z.output<(typeof COOKIES)[Of]["schema"]>;

/** How long a browser keeps a cookie, in words. */
export function cookieLifetime(name: CookieName): string {
  const { days } = COOKIES[name];
  if (days < 1) return `${Math.round(days / MINUTE_IN_DAYS)} minutes`;
  return days === 1 ? "a day" : `${days} days`;
}

export interface CookieJar {
  get<Of extends CookieName>(name: Of): Cookie<Of> | undefined;
  /** Returns whether the value was small enough to keep. */
  set<Of extends CookieName>(name: Of, value: Cookie<Of>): boolean;
  clear(name: CookieName): void;
  /** The Set-Cookie headers for the answer. */
  changes(): string[];
}

export function createCookieJar(request: Request, publicUrl: string): CookieJar {
  const secure = publicUrl.startsWith("https:");
  const path = basePath(publicUrl) || "/";
  // Browsers take a __Host- cookie only for the whole host.
  const prefix = path === "/" ? "__Host-" : "__Secure-";
  const fullName = (name: CookieName) => `${secure ? prefix : ""}reweb_${name}`;
  const values = parse(request.headers.get("cookie") ?? "");
  const changes = new Map<CookieName, string>();

  function write(name: CookieName, value: string): void {
    const maxAge = value ? Math.round(COOKIES[name].days * DAY_SECONDS) : 0;
    values[fullName(name)] = value;
    changes.set(name, serialize(fullName(name), value, { httpOnly: true, sameSite: "Lax", path, secure, maxAge }));
  }

  function get<Of extends CookieName>(name: Of): Cookie<Of> | undefined {
    const value = values[fullName(name)];
    return value ? (COOKIES[name].schema.safeParse(unpack(name, value)).data as Cookie<Of> | undefined) : undefined;
  }

  function roomFor(name: CookieName): number {
    if (!DISPENSABLE.names.includes(name)) return MAX_VALUE_BYTES;
    const others = (Object.keys(COOKIES) as CookieName[]).filter((other) => other !== name);
    const used = others.reduce((bytes, other) => bytes + (values[fullName(other)]?.length ?? 0), 0);
    return Math.min(MAX_VALUE_BYTES, DISPENSABLE.totalBytes - used);
  }

  /** These two hold the key that the browser is signed in with, so they must not outlast it. */
  function forgetCopiesOfKey(): void {
    for (const name of ["made", "welcome"] as const) if (values[fullName(name)]) write(name, "");
  }

  return {
    get,
    set(name, value) {
      const earlierKey = name === "key" ? get("key")?.api_key : undefined;
      const json = Buffer.from(JSON.stringify(value));
      const packed = deflateRawSync(json).toString("base64url");
      const fits = !value || (packed.length <= roomFor(name) && json.length <= mostUnpackedBytes(name));
      write(name, fits && value ? packed : "");
      if (name === "key" && get("key")?.api_key !== earlierKey) forgetCopiesOfKey();
      return fits;
    },
    clear(name) {
      write(name, "");
      if (name === "key") forgetCopiesOfKey();
    },
    changes: () => [...changes.values()],
  };
}

function unpack(name: CookieName, value: string): unknown {
  const maxOutputLength = mostUnpackedBytes(name);
  try {
    return JSON.parse(inflateRawSync(Buffer.from(value, "base64url"), { maxOutputLength }).toString());
  } catch {
    return undefined;
  }
}
