import type { Settings } from "../../shared/service/settings.ts";
import { migrateAll } from "../server/schemas.ts";
import { withInstance } from "./instance.ts";

export function migrateCommand(settings: Settings): Promise<void> {
  return withInstance(settings, async ({ databaseUrl }) => {
    const { applied, missingRoles } = await migrateAll(databaseUrl);
    for (const name of applied) console.log(`Applied ${name}`);
    console.log("The database is up to date.");
    if (missingRoles.length === 0) return;
    console.log(
      `These roles do not exist, and this user may not create them: ${missingRoles.join(", ")}.\n` +
        "Create them and migrate again, or give every service the owner's DATABASE_URL.",
    );
  });
}
