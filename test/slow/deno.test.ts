import { readFileSync } from "node:fs";
import { cp, readdir, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { clientOf } from "../support/client.ts";
import { startCluster } from "../support/cluster.ts";
import { runReweb, spawnReweb } from "../support/command.ts";
import { expectToDrain, expectToFinishAWrite } from "../support/draining.ts";
import { testFolder } from "../support/embedded.ts";
import { startLoad } from "../support/load.ts";
import { runMainJob } from "../support/main-job.ts";
import { describeWith } from "../support/needs.ts";
import { unusedPort } from "../support/proxy.ts";
import { freshDatabase, natsNeed } from "../support/servers.ts";
import { temporaryFolder } from "../support/temporary.ts";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
const DENO = join(CHECKOUT, "node_modules/.bin/deno");
const MANUAL = readFileSync(join(CHECKOUT, "docs/deploying.md"), "utf8");

function documented(subcommand: string, bin = "cli/reweb.js"): string[] {
  const flags = new RegExp(`^deno (run .+) cli/reweb.js ${subcommand}`, "m").exec(MANUAL)?.[1];
  if (!flags) throw new Error(`docs/deploying.md shows no ${subcommand}`);
  return [DENO, ...flags.split(" "), bin];
}

let cache: Awaited<ReturnType<typeof temporaryFolder>>;
let denoEnv: Record<string, string>;

beforeAll(async () => {
  cache = await temporaryFolder();
  denoEnv = { DENO_DIR: cache.path, DENO_NO_UPDATE_CHECK: "1" };
});
afterAll(() => cache.remove());

async function migrated(command: string[], cwd: string): Promise<string> {
  const database = await freshDatabase();
  onTestFinished(database.drop);
  const run = await runReweb(["migrate"], { command, cwd, env: { ...denoEnv, DATABASE_URL: database.url } });
  expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining("Applied ingest/"), stderr: "" });
  return database.url;
}

describeWith(natsNeed, "Deno, with the documented permissions", () => {
  it("migrates, does the main job as separate processes, and drains", async () => {
    const cluster = await startCluster({
      command: documented("serve"),
      cwd: CHECKOUT,
      databaseUrl: await migrated(documented("migrate"), CHECKOUT),
      env: (service) => ({ ...denoEnv, REWEB_DRAIN_DELAY_MS: service === "feed" ? "4000" : "0" }),
    });
    onTestFinished(cluster.stop);
    const { first } = await runMainJob(cluster.url);
    expect((await first.post("/api/rewebs", new Uint8Array(8 * 2 ** 20))).status).toBe(413);

    const load = startLoad(4, async () => expect((await cluster.get(first.feedPath)).text).toContain("Tide tables"));
    await load.more(40);
    await expectToDrain(cluster.process("feed"));
    await load.more(40);
    await load.finish();
    await expectToFinishAWrite(cluster.process("gateway"), first);
    await expectToFinishAWrite(cluster.process("ingest"), first);

    for (const each of cluster.processes) {
      expect(await each.stop(), each.output()).toBe(0);
      expect(each.output()).not.toMatch(/NotCapable|Requires \w+ access|Download/);
    }
    expect(await readdir(CHECKOUT)).not.toContain("deno.lock");
  });
});

it("migrates and serves on Deno from inside node_modules", async () => {
  const project = await testFolder();
  const installed = join(project, "node_modules/reweb");
  await writeFile(join(project, "package.json"), "{}");
  for (const part of ["package.json", "cli", "services", "shared"]) {
    await cp(join(CHECKOUT, part), join(installed, part), { recursive: true });
  }
  await symlink(join(CHECKOUT, "node_modules"), join(installed, "node_modules"));
  // The dependencies are linked from outside the project, where an install would have copied them.
  const command = documented("serve", "node_modules/reweb/cli/reweb.js").map((word) =>
    word.startsWith("--allow-read=") ? `${word},${join(CHECKOUT, "node_modules")}` : word,
  );
  await migrated(command, project);

  const nowhere = `http://127.0.0.1:${await unusedPort()}`;
  const upstreams = ["IDENTITY", "INGEST", "FEED", "STATS"].map((name) => [`REWEB_${name}_URL`, nowhere]);
  const env = { ...denoEnv, ...Object.fromEntries(upstreams), PORT: "0" };
  const gateway = spawnReweb(["serve", "gateway"], { command, cwd: project, env });
  onTestFinished(async () => void (await gateway.stop("SIGKILL")));
  expect((await clientOf(await gateway.url()).get("/api/openapi.json")).body.paths).toHaveProperty(["/api/rewebs"]);
});
