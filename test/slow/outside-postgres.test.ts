import { chown, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { startPostgres } from "../../cli/embedded/postgres.ts";
import { migrateAll } from "../../cli/server/schemas.ts";
import { connect, onlyRow } from "../../shared/database/connect.ts";
import { runTool, toolsNeed } from "../deployment/tools.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { temporaryFolder } from "../support/temporary.ts";
import { makeCertificates } from "../support/tls.ts";

async function query(url: string, statement: string) {
  const sql = connect(url, "test", { max: 1 });
  return sql.unsafe(statement).finally(() => sql.end());
}

describeWith(toolsNeed("psql"), "a Postgres server that somebody else manages", () => {
  let url: string;
  let cluster: string;
  beforeAll(async () => {
    const folder = await temporaryFolder();
    const server = await startPostgres(folder.path, { settings: { fsync: "off" } });
    [url, cluster] = [server.url, join(folder.path, "postgres")];
    return () => server.stop().then(folder.remove);
  });

  const urlOf = (user: string, database: string) => `postgres://${user}:secret@${new URL(url).host}/${database}`;

  it("takes roles.sql from an administrator who is no superuser, twice", async () => {
    await query(url, "create role administrator login createrole createdb password 'secret'");
    await query(url.replace(/\w+$/, "postgres"), "alter database reweb rename to embedded");
    url = url.replace(/\w+$/, "embedded");
    const roles = ["OWNER", "IDENTITY", "INGEST", "FEED", "STATS"];
    const env = Object.fromEntries(roles.map((role) => [`POSTGRES_${role}_PASSWORD`, "secret"]));
    const args = ["--file", "infra/postgres/roles.sql", urlOf("administrator", "postgres")];
    for (let run = 0; run < 2; run++) await runTool("psql", args, { env });
    await migrateAll(urlOf("reweb_owner", "reweb"));
    expect(await query(urlOf("reweb_feed", "reweb"), "select from feed.items")).toHaveLength(0);
  });

  it("is spoken to over TLS once it offers that, unless the address or the environment says otherwise", async () => {
    const isEncrypted = async (address: string) =>
      onlyRow(await query(address, "select ssl from pg_stat_ssl where pid = pg_backend_pid()")).ssl;
    expect(await isEncrypted(url)).toBe(false);

    const { key, cert } = makeCertificates().selfSigned;
    const { uid, gid } = await stat(cluster);
    for (const [name, text] of Object.entries({ "server.key": key, "server.crt": cert })) {
      await writeFile(join(cluster, name), text, { mode: 0o600 });
      await chown(join(cluster, name), uid, gid);
    }
    await query(url, "alter system set ssl = on");
    await query(url, "select pg_reload_conf()");
    await eventually(async () => expect(await isEncrypted(url)).toBe(true));
    expect(await isEncrypted(`${url}?sslmode=disable`)).toBe(false);
    await expect(isEncrypted(`${url}?sslmode=verify-full`)).rejects.toThrow(/self.signed/);
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv("PGSSLMODE", "disable");
    expect(await isEncrypted(url)).toBe(false);
  });
});
