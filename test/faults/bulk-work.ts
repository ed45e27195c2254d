import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { ban, unban } from "../../services/identity/bans/bans.ts";
import { block, unblock } from "../../services/ingest/moderation/blocks.ts";
import { onlyRow } from "../../shared/database/connect.ts";
import { eventually } from "../support/eventually.ts";
import { exportFile } from "../support/imports.ts";
import type { Fault } from "./schedule.ts";
import type { Stage } from "./stage.ts";

/** More than two batches, so that the events must wait for the projectors. */
const ENTRIES = 900;
const PATIENCE_MS = 90_000;

/**
 * A site outside the model imports, undoes that, imports again, is banned and unbanned while its pages are blocked, and
 * leaves. Each step is repeated until it is answered, and most begin while the events of the last are still on their way.
 */
export async function bulkWork({ cluster, bulkSiteIds }: Stage, { forMs }: Fault): Promise<void> {
  const { sql } = cluster;
  const persistently = <T>(step: () => Promise<T>) => eventually(step, PATIENCE_MS);
  const member = await persistently(() => cluster.addSite());
  const domain = `${randomUUID()}.bulk.example`;

  function send(method: string, path: string, allowed: number[], body?: string) {
    return persistently(async () => {
      const answer = await member.send(method, path, body);
      expect(allowed, `${method} ${path}: ${answer.text}`).toContain(answer.status);
      return answer.body;
    });
  }

  async function importPages(): Promise<string> {
    const folder = `https://${domain}/${randomUUID()}`;
    const file = exportFile(Array.from({ length: ENTRIES }, (_, n) => ({ url: `${folder}/${n}`, title: "Bulk" })));
    const path = `/api/imports/${(await send("POST", "/api/imports", [201], file)).id}`;
    await send("POST", `${path}/publish`, [200]);
    await sleep(forMs / 4);
    return path;
  }

  function expectEverywhere(stored: number, shown = stored): Promise<void> {
    return persistently(async () => {
      await sleep(200);
      const counts = await sql`
        select (select count(*)::int from ingest.rewebs where site_id = ${site_id}) as ingest,
               (select count(*)::int from feed.items where site_id = ${site_id}) as feed,
               (select count(*)::int from stats.items where site_url = ${member.siteUrl}) as stats,
               (select count(*)::int from ingest.pending_events where lane = ${site_id}) as pending`;
      expect(onlyRow(counts), "after bulk work").toEqual({ ingest: stored, feed: shown, stats: shown, pending: 0 });
    });
  }

  const { site_id } = await send("GET", "/api/me", [200]);
  bulkSiteIds.add(site_id);
  await send("DELETE", await importPages(), [204, 404]);
  await importPages();
  await persistently(() => block(sql, domain, null));
  await persistently(() => ban(sql, member.siteUrl, null));
  await send("POST", "/api/rewebs", [403], "{}");
  // Banning again is harmless, and lets an unban whose answer was lost be repeated.
  await persistently(() => ban(sql, member.siteUrl, null).then(() => unban(sql, member.siteUrl, cluster.url)));
  await expectEverywhere(ENTRIES, 0);
  await persistently(() => block(sql, domain, null).then(() => unblock(sql, domain, null)));
  await expectEverywhere(ENTRIES);
  await send("DELETE", "/api/me", [204, 401]);
  await expectEverywhere(0);
}
