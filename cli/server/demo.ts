import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { connect } from "../../shared/database/connect.ts";
import type { Handler } from "../../shared/http/handler.ts";
import { Failure } from "../failure.ts";
import { SAMPLE_PAGES, SAMPLE_SITES } from "./samples.ts";

export interface Sample {
  site_url: string;
  api_key: string;
  feed_url: string;
}

/** Adds the samples through the API, and returns the first site. A second run duplicates nothing, and replaces the keys. */
export async function addSamples(databaseUrl: string, publicUrl: string, api: Handler): Promise<Sample | undefined> {
  async function send({ api_key }: Sample, method: string, path: string, body: object): Promise<void> {
    const headers = { authorization: `Bearer ${api_key}` };
    const request = new Request(`http://localhost${path}`, { method, headers, body: JSON.stringify(body) });
    const response = await api(request, { requestId: "demo", client: "127.0.0.1" });
    if (!response.ok) throw new Failure(`Could not add the samples: ${(await response.json()).detail}`);
  }

  const sql = connect(databaseUrl, "demo", { max: 1 });
  const sites = new Map<string, Sample>();
  try {
    for (const { name } of SAMPLE_SITES)
      sites.set(name, await joinWithoutProof(sql, name, { publicUrl, revoke: true }));
  } finally {
    await sql.end();
  }
  for (const { name, ...profile } of SAMPLE_SITES) await send(sites.get(name) as Sample, "PATCH", "/api/me", profile);
  for (const { sharers, ...page } of SAMPLE_PAGES) {
    for (const { site, ...fields } of sharers) {
      await send(sites.get(site) as Sample, "POST", "/api/rewebs", { ...page, ...fields, if_absent: true });
    }
  }
  return sites.values().next().value;
}
