import { Problem } from "../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { isTransientError, type Sql, type Transaction } from "../../../shared/database/connect.ts";
import { UUID } from "../../../shared/database/paging.ts";
import { batched } from "../../../shared/service/async/batch.ts";
import type { Site } from "../auth.ts";
import { refuseIfBlocked } from "../moderation/blocked.ts";
import { findByPage } from "../pages/lookup.ts";
import { rekeyInTheWayOf } from "../pages/rekeying.ts";
import { withSiteLock } from "../site-lock.ts";
import type { Changes, RewebInput } from "./input.ts";
import { type CheckSize, unpaced } from "./pacing.ts";
import { deleteReweb, insertRewebs, lockReweb, type Submission, updateReweb } from "./store.ts";

interface Saved {
  created: boolean;
  /** The reweb, as the API shows it. */
  json: string;
}

type IfExists = (existing: Reweb) => Changes;

export interface Writer {
  /** Rewebs a page. If the site has it already, `ifExists` says what to change, or throws. */
  save(site: Site, input: RewebInput, ifExists: IfExists): Promise<Saved>;
  update(site: Site, id: string, changes: Changes): Promise<Reweb>;
  delete(site: Site, id: string): Promise<void>;
}

export function createWriter(sql: Sql, onCommit: (mayNeedFetch: boolean) => void, pace = unpaced): Writer {
  // Concurrent new rewebs share one statement. If one of them fails it, each is tried again alone.
  const insertBatched = batched(200, (submissions: Submission[]) =>
    insertRewebs(sql, submissions).catch((error) => {
      if (isTransientError(error)) throw error;
      return [];
    }),
  );

  async function commit<T>({ site_id }: Site, work: (tx: Transaction, site: Site) => Promise<T>): Promise<T> {
    const result = await withSiteLock(sql, site_id, "shared", work);
    onCommit(true);
    return result;
  }

  async function save(site: Site, input: RewebInput, ifExists: IfExists, checkSize: CheckSize): Promise<Saved> {
    checkSize({ url: input.url }, input.fields);
    const submission = { siteId: site.site_id, input };
    const json = await insertBatched(submission);
    if (json) {
      onCommit(true);
      return { created: true, json };
    }
    return commit(site, async (tx, lockedSite) => {
      for (let tries = 0; tries < 10; tries++) {
        await refuseIfBlocked(tx, input);
        const ofPage = await findByPage(tx, site.site_id, [input]);
        const closest = ofPage.find(({ url }) => url === input.url) ?? ofPage[0];
        const existing = closest && (await lockReweb(tx, lockedSite, closest));
        if (existing) {
          checkSize(existing);
          const updated = await updateReweb(tx, existing, ifExists(existing), { renew: true });
          return { created: false, json: JSON.stringify(updated) };
        }
        await rekeyInTheWayOf(tx, site.site_id, input);
        const [inserted] = await insertRewebs(tx, [submission]);
        if (inserted) return { created: true, json: inserted };
      }
      throw new Problem(409, "reweb_contended", "Other requests keep adding and deleting this page. Try again.");
    });
  }

  function update(site: Site, id: string, changes: Changes, checkSize: CheckSize): Promise<Reweb> {
    return commit(site, async (tx, lockedSite) => {
      const existing = UUID.test(id) ? await lockReweb(tx, lockedSite, { id }) : undefined;
      if (!existing) throw rewebUnknown();
      checkSize(existing, changes);
      return updateReweb(tx, existing, changes);
    });
  }

  return {
    save: (site, input, ifExists) => pace(site.site_id, (checkSize) => save(site, input, ifExists, checkSize)),
    update: (site, id, changes) => pace(site.site_id, (checkSize) => update(site, id, changes, checkSize)),
    delete: (site, id) =>
      commit(site, async (tx) => {
        if (!UUID.test(id) || !(await deleteReweb(tx, site.site_id, id))) throw rewebUnknown();
      }),
  };
}

export function rewebUnknown(): Problem {
  return new Problem(404, "reweb_unknown", "You have no reweb with this id. GET /api/rewebs lists yours.");
}
