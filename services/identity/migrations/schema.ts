import { migrationsIn, type Schema } from "../../../shared/database/migrate.ts";
import { QUOTA_MIGRATIONS } from "../../../shared/database/quotas.ts";
import { LOG_MIGRATIONS } from "../../../shared/events/migrations.ts";

export const identitySchema: Schema = {
  service: "identity",
  migrations: [...LOG_MIGRATIONS, ...QUOTA_MIGRATIONS, ...migrationsIn(new URL("./", import.meta.url))],
};
