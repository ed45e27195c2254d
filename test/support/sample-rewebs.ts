import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { afterAll, beforeAll } from "vitest";
import { migrateAll } from "../../cli/server/schemas.ts";
import { pageId } from "../../shared/contracts/digest.ts";
import type { RewebEvent } from "../../shared/contracts/events.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { cleanNote, cleanTags, cleanTitle, cut } from "../../shared/contracts/text.ts";
import { connect, planByIndex, type Sql, transaction } from "../../shared/database/connect.ts";
import type { Projection } from "../../shared/events/checkpoints.ts";
import { emit } from "../../shared/events/log.ts";
import type { Member } from "./client.ts";
import { freshDatabase } from "./servers.ts";

const START = Date.now();

export function hoursAgo(hours: number): string {
  return new Date(START - hours * 3_600_000).toISOString();
}

export function sampleReweb(site_url: string, url: string, fields: Partial<Reweb> = {}): Reweb {
  return {
    ...{ id: randomUUID(), site_id: randomUUID(), site_url, url, page_id: pageId(url), at: hoursAgo(0) },
    ...{ title: null, note: null, tags: [], via: null, enclosure: null, import_id: null },
    guid: `reweb:${site_url}:${url}`,
    ...fields,
  };
}

/** Puts rewebs in ingest's log, for dates and imports that no request can give. */
export async function announceRewebs(sql: Sql, site: Member, given: (Partial<Reweb> & { url: string })[]) {
  const { site_id } = (await site.get("/api/me")).body;
  const rewebs = given.map((fields) => sampleReweb(site.siteUrl, fields.url, { site_id, ...fields }));
  await transaction(sql, (tx) =>
    Promise.all(rewebs.map((reweb) => emit(tx, "ingest", "reweb.ingest.item.created", reweb.id, reweb))),
  );
  return rewebs;
}

/** A migrated database on which no service runs. */
export function useIdleDatabase(): { sql: Sql } {
  const idle = {} as { sql: Sql };
  let drop: () => Promise<void>;
  beforeAll(async () => {
    const database = await freshDatabase();
    drop = database.drop;
    await migrateAll(database.url);
    idle.sql = connect(database.url, "test", { max: 2 });
  });
  afterAll(() => idle.sql?.end().then(drop));
  return idle;
}

interface Step {
  reweb: Reweb;
  gone?: boolean;
}

export async function project(sql: Sql, projection: Projection, steps: Step[]): Promise<void> {
  const events = steps.map(({ reweb, gone }) => ({
    type: gone ? "reweb.ingest.item.deleted" : "reweb.ingest.item.updated",
    data: reweb,
  }));
  const commit = await projection.prepare(events as RewebEvent[]);
  await transaction(sql, (tx) => planByIndex(tx).then(() => commit(tx)));
}

export function applySteps(state: Map<string, Reweb>, steps: Step[]): Reweb[] {
  for (const { reweb, gone } of steps) {
    if (gone) state.delete(reweb.id);
    else state.set(reweb.id, reweb);
  }
  return [...state.values()];
}

export function newestFirst(a: Reweb, b: Reweb): number {
  return b.at.localeCompare(a.at) || (a.id < b.id ? 1 : -1);
}

/** The first reweb of each site, in the order given. */
export function oncePerSite(rewebs: Reweb[]): Reweb[] {
  return rewebs.filter((reweb) => reweb === rewebs.find(({ site_url }) => site_url === reweb.site_url));
}

/** Each site, with the voter that it belongs to. */
export const SAMPLE_DOMAINS: Record<string, string> = {
  "https://a.shared.example": "shared.example",
  "https://b.shared.example": "shared.example",
  "https://shared.example/~c": "shared.example",
  "https://one.github.io": "one.github.io",
  "https://two.github.io": "two.github.io",
  "https://www.two.github.io": "two.github.io",
  "https://three.github.io": "three.github.io",
  "https://four.github.io": "four.github.io",
  "https://five.github.io": "five.github.io",
  "https://blog.news.example": "news.example",
  "http://127.0.0.2:81": "127.0.0.2",
  "http://127.0.0.2:82": "127.0.0.2",
};

export const SAMPLE_PAGES = ["news.example/a", "shared.example/b", "other.example/c"];

const SITES = Object.keys(SAMPLE_DOMAINS);

const step = fc
  .record({
    site: fc.constantFrom(...SITES),
    page: fc.constantFrom(...SAMPLE_PAGES),
    scheme: fc.constantFrom("https://", "http://", "https://www."),
    title: fc.constantFrom(null, "One", "Two", "Three"),
    tags: fc.subarray(["sea", "Sky"]),
    hours: fc.constantFrom(0.5, 1.5, 5.5, 23.5, 24.5, 100.5, 168.5, 719.5, 720.5, 90_000),
    // A site can have several rewebs of one page.
    copy: fc.constantFrom(0, 0, 1, 2),
    kind: fc.constantFrom("reweb", "reweb", "reweb", "import", "delete", "delete"),
  })
  .map(({ site, page, scheme, title, tags, hours, copy, kind }): Step => {
    const uuid = (n: number) => `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`;
    const ids = {
      id: uuid(copy * 1000 + SITES.indexOf(site) * 10 + SAMPLE_PAGES.indexOf(page)),
      site_id: uuid(SITES.indexOf(site)),
    };
    const fields = { ...ids, title, tags, at: hoursAgo(hours), import_id: kind === "import" ? uuid(1) : null };
    return { reweb: sampleReweb(site, scheme + page, fields), gone: kind === "delete" };
  });

/** Creates, edits and deletes among few sites, pages and times, so that they often meet and tie. */
export const batchOfSteps = fc.array(step, { minLength: 1, maxLength: 16, size: "max" });

const AWKWARD = [
  ..."\u0000\u0001\u000b\u001f\u007f\u0085\u2028\ufeff\ufffe\uffff\r\n\t <>&\"'\\`*_[](){},#!ßΐ😀",
  ...["\ud800", "\udc00", "]]>", "]]\u0001>", "<![CDATA[", "<!--", "&#0;", "&#12;", "&#xD800;", "&#x26;", "&amp;"],
  ...["\\u0000", "NULL", "</item>", "</channel></rss>", "$&", "word"],
];

export const awkwardText = fc.string({
  unit: fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: "binary", maxLength: 2 })),
  maxLength: 40,
  size: "max",
});

/** A reweb with any text that ingest would accept. */
export const awkwardReweb = fc.tuple(awkwardText, awkwardText, fc.array(awkwardText)).map(([title, note, tags]) =>
  sampleReweb("https://odd.example", new URL(`https://page.example/?${title}`).href, {
    title: cleanTitle(title),
    note: cleanNote(note),
    tags: cleanTags(tags).map((tag) => cut(tag, 64)),
  }),
);
