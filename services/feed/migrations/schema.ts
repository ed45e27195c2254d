import { migrationsIn, type Schema } from "../../../shared/database/migrate.ts";
import { CHECKPOINT_MIGRATIONS } from "../../../shared/events/migrations.ts";
import { REPEAT_MIGRATIONS } from "../../../shared/events/repeats.ts";

export const feedSchema: Schema = {
  service: "feed",
  migrations: [...CHECKPOINT_MIGRATIONS, ...migrationsIn(new URL("./", import.meta.url)), ...REPEAT_MIGRATIONS],
  rebuildable: ["sites", "items", "item_tags", "latest", "pages", "trending", "follows", "deleted_items"],
};
