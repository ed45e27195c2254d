import { migrationsIn, type Schema } from "../../../shared/database/migrate.ts";
import { CHECKPOINT_MIGRATIONS, LOG_MIGRATIONS } from "../../../shared/events/migrations.ts";
import { REPEAT_MIGRATIONS } from "../../../shared/events/repeats.ts";

export const statsSchema: Schema = {
  service: "stats",
  migrations: [
    ...LOG_MIGRATIONS,
    ...CHECKPOINT_MIGRATIONS,
    ...migrationsIn(new URL("./", import.meta.url)),
    ...REPEAT_MIGRATIONS,
  ],
  rebuildable: ["items", "pages", "labels", "host_votes"],
};
