import type { Sql } from "../../../shared/database/connect.ts";
import { COSTLY_CONNECTIONS, type Database } from "../../../shared/database/database.ts";
import { createShare } from "../../../shared/service/async/share.ts";

/** Runs a read of all a site's rewebs in its turn, on connections that no write uses. Past that share it is a 503. */
export type CostlyRead = <Result>(siteId: string, read: (sql: Sql) => Promise<Result>) => Promise<Result>;

export function createCostlyRead({ costly }: Database): CostlyRead {
  const share = createShare(COSTLY_CONNECTIONS, "Too many searches are under way.");
  return (siteId, read) => share(siteId, () => read(costly));
}
