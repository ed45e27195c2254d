// npm run fixture: writes the dump that test/system/upgrade.test.ts opens. Never run it over a released format.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { startPostgres } from "../../cli/embedded/postgres.ts";
import { migrateAll } from "../../cli/server/schemas.ts";
import { startSingleProcess } from "../../cli/server/single-process.ts";
import { connect, type Sql } from "../../shared/database/connect.ts";
import { listen } from "../../shared/http/server.ts";
import { createLog } from "../../shared/service/log.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { temporaryServer } from "../support/temporary.ts";
import { undrained } from "../support/undrained.ts";
import { DUMP, MANIFEST, type Manifest, migrationDigests, PUBLIC_URL, sampleKey } from "./fixture.ts";
import { addSampleNetwork, READS, type Send } from "./sample-network.ts";

/** psql's own commands, and a setting that PostgreSQL 15 lacks. */
const NOT_PORTABLE = /^(\\(un)?restrict \w+|SET transaction_timeout = 0;)\n/gm;
const COMMENT_BLOCK = /^--\n(-- .*\n)+--\n+/gm;

async function fill(databaseUrl: string, sql: Sql): Promise<Manifest["answers"]> {
  const settings = readSettings({
    PORT: "0",
    DATABASE_URL: databaseUrl,
    REWEB_PUBLIC_URL: PUBLIC_URL,
    REWEB_FETCH_ALLOW: "loopback",
  });
  const listener = await listen(settings);
  const reweb = startSingleProcess(settings, createLog("warn"), false);
  listener.attach(reweb);
  const send: Send = (site, method, path, body) =>
    fetch(listener.url + path, {
      method,
      headers: site ? { authorization: `Bearer ${sampleKey(site)}` } : {},
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
  try {
    await addSampleNetwork(sql, send);
    while ((await undrained(sql)).length > 0) await sleep(100);
    const answers: Manifest["answers"] = [];
    for (const [site, path] of READS) {
      const response = await send(site, "GET", path);
      const body = await response.json();
      answers.push({ site, path, status: response.status, body: response.ok ? body : { code: body.code } });
    }
    return answers;
  } finally {
    await listener.drain(0);
    await reweb.stop();
  }
}

const postgres = await temporaryServer((folder) => startPostgres(folder, { settings: { fsync: "off" } }));
const sql = connect(postgres.url, "fixture", { max: 2 });
try {
  await migrateAll(postgres.url);
  const manifest: Manifest = { migrations: migrationDigests(), answers: await fill(postgres.url, sql) };
  // So that trending works even where the clock is behind this machine's.
  await sql`update stats.windows set horizon = '2000-01-01', announced_at = default`;
  const options = ["--no-owner", "--no-acl", "--inserts", "--exclude-table-data=*.quotas"];
  const dump = execFileSync("pg_dump", [...options, "--dbname", postgres.url], { encoding: "utf8" });
  const heading = '-- Sample data: no site, page or key here is real. Made by "npm run fixture".\n\n';
  writeFileSync(DUMP, heading + dump.replace(NOT_PORTABLE, "").replace(COMMENT_BLOCK, ""));
  writeFileSync(MANIFEST, `${JSON.stringify(manifest, null, 2)}\n`);
  console.log(`Wrote ${DUMP.pathname} and ${MANIFEST.pathname}.`);
} finally {
  await sql.end({ timeout: 1 });
  await postgres.stop();
}
