import type { Database } from "../../shared/database/database.ts";

/** Feed serves its cached copies while Postgres is down, so it must not be taken out of service then. */
export function staysReady(database: Database): Database {
  let sawSchema = false;
  async function ready(): Promise<boolean> {
    if (!sawSchema && (await database.ready())) sawSchema = true;
    return sawSchema;
  }
  return { ...database, ready };
}
