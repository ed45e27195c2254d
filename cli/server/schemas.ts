import { feedSchema } from "../../services/feed/migrations/schema.ts";
import { identitySchema } from "../../services/identity/migrations/schema.ts";
import { ingestSchema } from "../../services/ingest/migrations/schema.ts";
import { statsSchema } from "../../services/stats/migrations/schema.ts";
import { connect } from "../../shared/database/connect.ts";
import { type MigrationReport, migrate } from "../../shared/database/migrate.ts";

export const SCHEMAS = [identitySchema, ingestSchema, feedSchema, statsSchema];

export async function migrateAll(ownerUrl: string): Promise<MigrationReport> {
  const sql = connect(ownerUrl, "migrate", { max: 1 });
  try {
    return await migrate(sql, SCHEMAS);
  } finally {
    await sql.end({ timeout: 1 });
  }
}
