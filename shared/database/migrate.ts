import { readdirSync, readFileSync } from "node:fs";
import type { DataService } from "../service/names.ts";
import { onlyRow, type Queryable, type Sql, type Transaction } from "./connect.ts";

export interface Schema {
  service: DataService;
  /** Applied in this order, with the service's schema as the search path. */
  migrations: URL[];
  /** Projected tables, which a rebuild truncates. */
  rebuildable?: string[];
}

export interface MigrationReport {
  applied: string[];
  /** Roles that do not exist and that the owner may not create. Their services can still use the owner's address. */
  missingRoles: string[];
}

export function roleOf(service: DataService): string {
  return `reweb_${service}`;
}

export function migrationsIn(folder: URL): URL[] {
  return readdirSync(folder)
    .filter((name) => name.endsWith(".sql"))
    .sort()
    .map((name) => new URL(name, folder));
}

/** All or nothing, and one run at a time. */
export async function migrate(sql: Sql, schemas: Schema[]): Promise<MigrationReport> {
  const report: MigrationReport = { applied: [], missingRoles: [] };
  await sql.begin(async (tx) => {
    await tx`select pg_advisory_xact_lock(hashtext('reweb migrate'))`;
    const { encoding } = onlyRow(await tx`select current_setting('server_encoding') as encoding`);
    if (encoding !== "UTF8") throw new Error(`The database's encoding is ${encoding}. Create it with ENCODING 'UTF8'.`);
    for (const schema of schemas) {
      report.applied.push(...(await applyPending(tx, schema)));
      const role = roleOf(schema.service);
      if (await ensureRole(tx, role)) await grant(tx, schema, role);
      else report.missingRoles.push(role);
    }
  });
  return report;
}

export async function isMigrated(sql: Sql, schema: Schema): Promise<boolean> {
  return (await pending(sql, schema)).length === 0;
}

function nameOf(migration: URL): string {
  return migration.pathname.slice(migration.pathname.lastIndexOf("/") + 1);
}

async function pending(sql: Queryable, { service, migrations }: Schema): Promise<URL[]> {
  const applied = new Set((await sql`select name from ${sql(service)}.migrations`).map((row) => row.name));
  return migrations.filter((migration) => !applied.has(nameOf(migration)));
}

async function applyPending(tx: Transaction, schema: Schema): Promise<string[]> {
  await tx`create schema if not exists ${tx(schema.service)}`;
  await tx`select set_config('search_path', ${schema.service}, true)`;
  await tx`create table if not exists migrations (name text primary key, applied_at timestamptz not null default now())`;
  const migrations = await pending(tx, schema);
  for (const migration of migrations) {
    await tx.unsafe(readFileSync(migration, "utf8"));
    await tx`insert into migrations (name) values (${nameOf(migration)})`;
  }
  return migrations.map((migration) => `${schema.service}/${nameOf(migration)}`);
}

async function ensureRole(tx: Transaction, role: string): Promise<boolean> {
  const exists = async () => (await tx`select from pg_roles where rolname = ${role}`).length > 0;
  if (await exists()) return true;
  // This fails without CREATEROLE, and when another database of the cluster has just made the role.
  await tx.savepoint((savepoint) => savepoint`create role ${savepoint(role)} login`).catch(() => {});
  return exists();
}

async function grant(tx: Transaction, { service, rebuildable = [] }: Schema, role: string): Promise<void> {
  await tx`grant usage on schema ${tx(service)} to ${tx(role)}`;
  await tx`grant select, insert, update, delete on all tables in schema ${tx(service)} to ${tx(role)}`;
  await tx`revoke insert, update, delete on ${tx(service)}.migrations from ${tx(role)}`;
  for (const table of rebuildable) await tx`grant truncate on ${tx(service)}.${tx(table)} to ${tx(role)}`;
}
