import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { migrateAll } from "../../cli/server/schemas.ts";
import { connect } from "../../shared/database/connect.ts";
import { roleOf } from "../../shared/database/migrate.ts";
import { DATA_SERVICES } from "../../shared/service/names.ts";
import { freshDatabase } from "../support/servers.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** The relative imports of a file that lead neither into shared/ nor into its own service. */
function trespasses(file: string, source: string): string[] {
  const home = /^services\/[^/]+\//.exec(file)?.[0] ?? "shared/";
  return (
    [...source.matchAll(/\b(?:from|import|require)\s*\(?\s*["'`](\.[^"'`]*)/g)]
      .map(([, specifier = ""]) => posix.join(posix.dirname(file), specifier))
      .filter((target) => !target.startsWith(home) && !target.startsWith("shared/") && target !== "package.json")
      // The website offers the extension as a download.
      .filter((target) => !(home === "services/gateway/" && target === "extension/bundle.ts"))
      .map((target) => `${file} imports ${target}`)
  );
}

test.each([
  ["services/feed/a.ts", 'import type { A } from "../stats/a.ts";'],
  ["services/feed/b/a.ts", 'export * from "../../../cli/a.ts";'],
  ["shared/a.ts", 'await import("../services/feed/a.ts");'],
  ["shared/a.ts", 'import "../cli/a.ts";'],
])("the check notices %s with %s", (file, source) => {
  expect(trespasses(file, source)).toHaveLength(1);
});

test.each(["services", "shared"])("%s/ imports only its own code and shared/", (folder) => {
  const files = readdirSync(ROOT + folder, { recursive: true, encoding: "utf8" })
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .filter((file) => /(?<!\.test)\.[jt]s$/.test(file));
  expect(files.length).toBeGreaterThan(20);
  expect(files.flatMap((file) => trespasses(file, readFileSync(ROOT + file, "utf8")))).toEqual([]);
});

describe("a service's role", () => {
  let database: Awaited<ReturnType<typeof freshDatabase>>;
  beforeAll(async () => {
    database = await freshDatabase();
    await migrateAll(database.url);
  });
  afterAll(() => database.drop());

  test.each(DATA_SERVICES)("of %s reads its own schema alone, and changes no structure", async (service) => {
    const sql = connect(`${database.url}?role=${roleOf(service)}`, "test", { max: 1 });
    onTestFinished(() => sql.end());
    const outcome = (statement: string) =>
      sql.unsafe(statement).then(
        () => "allowed",
        ({ code }) => (code === "42501" ? "denied" : code),
      );
    const tables =
      await sql`select schemaname, tablename from pg_tables where schemaname = any (${[...DATA_SERVICES]}::text[])`;
    expect(new Set(tables.map(({ schemaname }) => schemaname))).toEqual(new Set(DATA_SERVICES));
    for (const { schemaname, tablename } of tables) {
      const table = `${schemaname}.${tablename}`;
      expect(await outcome(`select from ${table}`), table).toBe(schemaname === service ? "allowed" : "denied");
      expect(await outcome(`alter table ${table} add column extra int`), table).toBe("denied");
      expect(await outcome(`drop table ${table}`), table).toBe("denied");
    }
    for (const statement of [
      `create table ${service}.extra ()`,
      `create function ${service}.extra() returns int return 1`,
      `delete from ${service}.migrations`,
      `drop schema ${service} cascade`,
      "create schema extra",
    ]) {
      expect(await outcome(statement), statement).toBe("denied");
    }
  });
});
