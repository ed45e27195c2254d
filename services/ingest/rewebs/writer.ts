import { Problem } from "../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { isTransientError, type Sql, type Transaction } from "../../../shared/database/connect.ts";
import { UUID } from "../../../shared/database/paging.ts";
import { batched } from "../../../shared/service/async/batch.ts";
import { type Author, withSite } from "../auth.ts";
import type { Changes, Draft } from "./input.ts";
import { deleteRewebs, insertRewebs, lockReweb, type Submission, updateReweb } from "./store.ts";

interface Saved {
  created: boolean;
  /** The reweb. */
  json: string;
}

export interface Writer {
  /** Rewebs a page. If the site has it already, `whenPresent` says what to change, or throws. */
  save(author: Author, draft: Draft, whenPresent: (present: Reweb) => Changes): Promise<Saved>;
  update(author: Author, id: string, changes: Changes): Promise<Reweb>;
  delete(author: Author, id: string): Promise<void>;
}

export function createWriter(sql: Sql, onCommit: (mayNeedFetch: boolean) => void): Writer {
  // Concurrent new rewebs share one statement. If one of them fails it, each is tried again alone.
  const insertTogether = batched(200, (submissions: Submission[]) =>
    insertRewebs(sql, submissions).catch((error) => {
      if (isTransientError(error)) throw error;
      return [];
    }),
  );

  async function write<T>({ site_id }: Author, work: (tx: Transaction, author: Author) => Promise<T>): Promise<T> {
    const result = await withSite(sql, site_id, "shared", work);
    onCommit(true);
    return result;
  }

  return {
    async save(author, draft, whenPresent) {
      const submission = { siteId: author.site_id, draft };
      const json = await insertTogether(submission);
      if (json) {
        onCommit(!draft.fields.title);
        return { created: true, json };
      }
      return write(author, async (tx, locked) => {
        for (let tries = 0; tries < 10; tries++) {
          const present = await lockReweb(tx, locked, draft);
          if (present)
            return { created: false, json: JSON.stringify(await updateReweb(tx, present, whenPresent(present), true)) };
          const [inserted] = await insertRewebs(tx, [submission]);
          if (inserted) return { created: true, json: inserted };
        }
        throw new Problem(409, "reweb_contended", "Other requests keep adding and deleting this page. Try again.");
      });
    },

    update: (author, id, changes) =>
      write(author, async (tx, locked) => {
        const present = UUID.test(id) ? await lockReweb(tx, locked, { id }) : undefined;
        if (!present) throw rewebUnknown();
        return updateReweb(tx, present, changes);
      }),

    delete: (author, id) =>
      write(author, async (tx) => {
        if (!UUID.test(id) || (await deleteRewebs(tx, author.site_id, "id", id)) === 0) throw rewebUnknown();
      }),
  };
}

function rewebUnknown(): Problem {
  return new Problem(404, "reweb_unknown", "You have no reweb with this id. GET /api/rewebs lists yours.");
}
