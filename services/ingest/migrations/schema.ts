import { migrationsIn, type Schema } from "../../../shared/database/migrate.ts";
import { QUOTA_MIGRATIONS } from "../../../shared/database/quotas.ts";
import { CHECKPOINT_MIGRATIONS, LOG_MIGRATIONS } from "../../../shared/events/migrations.ts";
import { JOB_MIGRATIONS } from "../../../shared/jobs/queue.ts";

export const ingestSchema: Schema = {
  service: "ingest",
  migrations: [
    ...LOG_MIGRATIONS,
    ...CHECKPOINT_MIGRATIONS,
    ...QUOTA_MIGRATIONS,
    ...JOB_MIGRATIONS,
    ...migrationsIn(new URL("./", import.meta.url)),
  ],
};
