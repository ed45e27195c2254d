import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { queueEvents } from "../../services/ingest/bulk/pending.ts";
import { recordPage } from "../../services/ingest/pages/store.ts";
import { toRewebInput } from "../../services/ingest/rewebs/input.ts";
import { insertRewebs } from "../../services/ingest/rewebs/store.ts";
import { pageId } from "../../shared/contracts/digest.ts";
import type { Profile, Reweb } from "../../shared/contracts/records.ts";
import { connect, type Sql, transaction } from "../../shared/database/connect.ts";
import type { Handler } from "../../shared/http/handler.ts";
import { Failure } from "../failure.ts";
import { EARLIER_SAMPLE_PAGES, SAMPLE_FOLLOWS, SAMPLE_PAGES, SAMPLE_SITES } from "./samples.ts";

export interface Sample {
  site_url: string;
  api_key: string;
  feed_url: string;
}

const ALL_PAGES = [...EARLIER_SAMPLE_PAGES, ...SAMPLE_PAGES];
const HOUR_MS = 60 * 60 * 1000;
const BETWEEN_SHARERS_MS = 25 * 60 * 1000;

/** Adds the samples, and returns the first site. A second run duplicates nothing, and replaces the keys. */
export async function addSamples(databaseUrl: string, publicUrl: string, api: Handler): Promise<Sample | undefined> {
  async function send<Answer>({ api_key }: Sample, method: string, path: string, body?: object): Promise<Answer> {
    const headers = { authorization: `Bearer ${api_key}` };
    const request = new Request(`http://localhost${path}`, { method, headers, body: JSON.stringify(body) });
    const response = await api(request, { requestId: "demo", client: "127.0.0.1" });
    if (!response.ok) throw new Failure(`Could not add the samples: ${(await response.json()).detail}`);
    return response.json();
  }

  const sql = connect(databaseUrl, "demo", { max: 1 });
  try {
    await addPages(sql);
    const sites = new Map<string, Sample>();
    for (const { name } of SAMPLE_SITES)
      sites.set(name, await joinWithoutProof(sql, name, { publicUrl, revoke: true }));
    for (const { name, ...profile } of SAMPLE_SITES) {
      const site = sites.get(name) as Sample;
      const { site_id } = await send<Profile>(site, "PATCH", "/api/me", profile);
      for (const site_url of SAMPLE_FOLLOWS[name] ?? []) await send(site, "POST", "/api/follows", { site_url });
      // Once ingest has accepted the key, it knows of the site.
      await send(site, "GET", "/api/rewebs?limit=1");
      await addHistory(sql, name, site_id);
    }
    return sites.values().next().value;
  } finally {
    await sql.end();
  }
}

/** Records the pages as if they had been fetched, so that they have summaries and nothing goes out to the web. */
async function addPages(sql: Sql): Promise<void> {
  for (const { url, title, summary } of ALL_PAGES) {
    await transaction(sql, (tx) =>
      recordPage(tx, pageId(url), { title, summary, enclosure: null, pageUrl: null, mentionEndpoint: null }),
    );
  }
}

/** Stores a site's rewebs directly, since the API would date them now, and go out to the web for their pages. */
async function addHistory(sql: Sql, name: string, siteId: string): Promise<void> {
  const shares = ALL_PAGES.flatMap(({ sharers, hoursAgo, url, title, tags }) =>
    sharers.flatMap(({ site, ...fields }, place) => {
      const at = new Date(Date.now() - hoursAgo * HOUR_MS + place * BETWEEN_SHARERS_MS);
      return site === name ? [{ siteId, input: toRewebInput({ url, title, tags, ...fields }), at }] : [];
    }),
  );
  await transaction(sql, async (tx) => {
    const inserted = await insertRewebs(tx, shares);
    for (const [index, { at }] of shares.entries()) {
      const json = inserted[index];
      if (json === undefined) continue;
      const { id }: Reweb = JSON.parse(json);
      await tx`update ingest.rewebs set at = ${at}, sends_mentions = false where id = ${id}`;
      await queueEvents(tx, siteId, "updated", tx`select id, site_id, page_id from ingest.rewebs where id = ${id}`);
    }
    if (inserted.some(Boolean)) await tx`delete from ingest.jobs where site_id = ${siteId}`;
  });
}
