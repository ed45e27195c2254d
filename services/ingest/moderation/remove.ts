import { Problem } from "../../../shared/contracts/problem.ts";
import { type Sql, transaction } from "../../../shared/database/connect.ts";
import { deleteReweb } from "../rewebs/store.ts";
import { recordAction } from "./actions.ts";
import { rewebIdIn } from "./targets.ts";

interface Removal {
  url: string;
  site_url: string;
  /** How many reports of the reweb were open. */
  reports: number;
}

/** Deletes one reweb, by its id or permalink, even if its site is banned. The record keeps its link but not its text. */
export function removeReweb(sql: Sql, input: string, reason: string | null): Promise<Removal> {
  const id = rewebIdIn(input) ?? null;
  return transaction(sql, async (tx) => {
    const [reweb] = await tx`
      select url, site_id, site_url from ingest.rewebs join ingest.sites using (site_id) where id = ${id}`;
    if (!id || !reweb || !(await deleteReweb(tx, reweb.site_id, id))) {
      const detail =
        'There is no such reweb. Give an id or a permalink, as "reweb admin recent" or "reports" prints it.';
      throw new Problem(404, "reweb_unknown", detail);
    }

    const { url, site_url } = reweb;
    const closed = await tx`delete from ingest.reports where reweb_id = ${id}`;
    await recordAction(tx, "remove", `${id} by ${site_url} of ${url}`, reason);
    return { url, site_url, reports: closed.count };
  });
}
