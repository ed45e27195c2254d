import { beforeAll, expect, inject, it, onTestFinished } from "vitest";
import { startPostgres } from "../../cli/embedded/postgres.ts";
import { migrateAll, SCHEMAS } from "../../cli/server/schemas.ts";
import { connect, type Sql } from "../../shared/database/connect.ts";
import { isMigrated, roleOf } from "../../shared/database/migrate.ts";
import { DATA_SERVICES } from "../../shared/service/names.ts";
import { postgresContainer } from "../support/containers.ts";
import { times } from "../support/events.ts";
import { temporaryServer } from "../support/temporary.ts";

const ROLES = DATA_SERVICES.map(roleOf);

let serverUrl: string;
let superuser: Sql;

// Roles belong to a whole server, so these tests need one of their own.
beforeAll(async () => {
  const settings = { fsync: "off" };
  const server = await (inject("servers")?.inContainers
    ? postgresContainer(settings)
    : temporaryServer((folder) => startPostgres(folder, { settings })));
  serverUrl = server.url;
  superuser = connect(serverUrl, "test", { max: 1 });
  return () => superuser.end().then(server.stop);
});

function urlOf(user: string, database: string): string {
  return Object.assign(new URL(`/${database}`, serverUrl), { username: user, password: "secret" }).href;
}

/** A database and its owner, who is no superuser. They and every service's role go when the test ends. */
async function ownedDatabase(rights = ""): Promise<string> {
  await superuser.unsafe(`create role keeper login password 'secret' ${rights}`);
  await superuser`create database kept owner keeper template template0`;
  onTestFinished(async () => {
    await superuser`drop database kept with (force)`;
    for (const role of [...ROLES, "keeper"]) await superuser`drop role if exists ${superuser(role)}`;
  });
  return urlOf("keeper", "kept");
}

async function makeRoles(): Promise<void> {
  for (const role of ROLES) await superuser`create role ${superuser(role)} login`;
}

async function expectRolesWork(): Promise<void> {
  for (const schema of SCHEMAS) {
    const role = roleOf(schema.service);
    await superuser`alter role ${superuser(role)} password 'secret'`;
    const sql = connect(urlOf(role, "kept"), "test", { max: 1 });
    expect(await isMigrated(sql, schema).finally(() => sql.end())).toBe(true);
  }
}

it("applies each migration once when several run at once, and makes the roles", async () => {
  const url = await ownedDatabase("createrole");
  const reports = await times(3, () => migrateAll(url));
  const all = SCHEMAS.flatMap(({ migrations }) => migrations).length;
  expect(reports.map(({ applied }) => applied.length).sort()).toEqual([0, 0, all]);
  expect(reports.flatMap(({ missingRoles }) => missingRoles)).toEqual([]);
  await expectRolesWork();
});

it("takes roles made beforehand, as an owner who may not make them", async () => {
  const url = await ownedDatabase();
  await makeRoles();
  const reports = await times(2, () => migrateAll(url));
  expect(reports.flatMap(({ missingRoles }) => missingRoles)).toEqual([]);
  await expectRolesWork();
});

it("names the roles that it could not make, and grants to them once they exist", async () => {
  const url = await ownedDatabase();
  expect((await migrateAll(url)).missingRoles).toEqual(ROLES);
  await makeRoles();
  expect(await migrateAll(url)).toEqual({ applied: [], missingRoles: [] });
  await expectRolesWork();
});
