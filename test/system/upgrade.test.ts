import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { unban } from "../../services/identity/bans/bans.ts";
import { SOURCES } from "../../shared/contracts/events.ts";
import { connect } from "../../shared/database/connect.ts";
import { resetLog } from "../../shared/events/log.ts";
import { clientOf } from "../support/client.ts";
import { drained, titlesIn } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { expectProblem } from "../support/problems.ts";
import { startReweb, type TestReweb } from "../support/reweb.ts";
import { freshDatabase } from "../support/servers.ts";
import {
  DUMP,
  MANIFEST,
  type Manifest,
  migrationDigests,
  PUBLIC_URL,
  SHARED_PAGE,
  sampleKey,
} from "../upgrade/fixture.ts";

const manifest: Manifest = JSON.parse(readFileSync(MANIFEST, "utf8"));

const upgradedAt = Math.floor(Date.now() / 1000) * 1000;

let reweb: TestReweb;
beforeAll(async () => {
  const database = await freshDatabase();
  const sql = connect(database.url, "test", { max: 1 });
  await sql.unsafe(readFileSync(DUMP, "utf8")).finally(() => sql.end());
  reweb = await startReweb({ DATABASE_URL: database.url, REWEB_PUBLIC_URL: PUBLIC_URL });
  return () => reweb.stop().then(database.drop);
});

const as = (site: string | undefined) => clientOf(reweb.url, site && sampleKey(site));
const sharers = async () => (await reweb.get(`/api/url/info?url=${SHARED_PAGE}`)).body.count;

/** A later release may add fields. */
async function expectRecordedAnswers(): Promise<void> {
  await drained(reweb);
  for (const { site, path, status, body } of manifest.answers) {
    await eventually(async () => expect(await as(site).get(path), path).toMatchObject({ status, body }));
  }
}

it("has not edited or removed a migration that the first format has had: add a new one", () => {
  expect(Object.keys(manifest.migrations).length).toBeGreaterThan(4);
  expect(migrationDigests()).toMatchObject(manifest.migrations);
});

it("opens the first format whole", async () => {
  await expectRecordedAnswers();
  expect(await sharers()).toBe(2);
  expect(titlesIn((await reweb.get("/feed/alice.example")).text)).toEqual(["Sample page", "Sample tides"]);
  expect((await as("bob").get("/api/imports")).body.items).toMatchObject([{ published: true, new: 2 }]);
  for (const site of ["banned", "departed"]) expect((await reweb.get(`/feed/${site}.example`)).status).toBe(410);
});

it("moves Last-Modified on, since the first format did not stamp a site that was left alone with a page", () =>
  eventually(async () => {
    const { headers } = await reweb.get("/feed/alice.example");
    expect(Date.parse(headers.get("last-modified") ?? "")).toBeGreaterThanOrEqual(upgradedAt);
  }));

it("gives the same answers from the first format's event logs alone", async () => {
  for (const source of SOURCES) await resetLog(reweb.sql, source);
  await expectRecordedAnswers();
});

it("goes on from there: old keys write, and the ban, the hidden domain and the import still work", async () => {
  for (const url of ["https://hidden.example/new", "https://pages.example/new"]) {
    expect((await as("alice").post("/api/rewebs", { url, title: "New" })).status).toBe(201);
  }
  await eventually(async () => expect((await reweb.get("/feed/trending")).text).toContain("pages.example/new"));
  expect((await reweb.get("/api/trending")).text).not.toContain("hidden.example");

  const [imported] = (await as("bob").get("/api/imports")).body.items;
  expect((await as("bob").send("DELETE", `/api/imports/${imported.id}`)).status).toBe(204);
  await eventually(async () => expect(titlesIn((await reweb.get("/feed/bob.example")).text)).toHaveLength(2));

  expectProblem(await reweb.post("/api/register", { site_url: "new.banned.example" }), 403, "banned");
  await unban(reweb.sql, "banned.example", PUBLIC_URL);
  await eventually(async () => expect(await sharers()).toBe(3));
});
