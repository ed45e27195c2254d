import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { VERSION } from "../../shared/service/version.ts";
import { clientOf } from "../support/client.ts";
import { BIN, runReweb, spawnReweb } from "../support/command.ts";
import { eventually } from "../support/eventually.ts";
import { expectMainJob, runMainJob } from "../support/main-job.ts";
import { temporaryFolder } from "../support/temporary.ts";
import { startWebsite } from "../support/website.ts";

const WITHOUT_NATS = [process.execPath, "--import", new URL("../support/without-nats.mjs", import.meta.url).href, BIN];

/** The command, with a data folder and a home of its own. */
async function newMachine(command?: string[]) {
  const folder = await temporaryFolder();
  onTestFinished(folder.remove);
  const env = { PORT: "0", REWEB_DATA_DIR: folder.path, HOME: join(folder.path, "home") };
  return {
    folder: folder.path,
    run: (args: string[], more = {}) => runReweb(args, { command, env: { ...env, ...more } }),
    async start(...options: string[]) {
      const running = spawnReweb(["start", ...options], { command, env });
      onTestFinished(async () => void (await running.stop()));
      const url = await running.url();
      await eventually(() => expect(running.stderr()).toContain(url));
      return { ...running, url };
    },
  };
}

test("--help lists the commands, and --version prints the version", async () => {
  const help = await runReweb(["--help"]);
  expect(help.code).toBe(0);
  for (const name of ["start", "serve", "migrate", "admin", "events", "join", "add"]) {
    expect(help.stdout).toMatch(new RegExp(`^  ${name} `, "m"));
  }
  expect(await runReweb(["--version"])).toMatchObject({ code: 0, stdout: `${VERSION}\n` });
});

test.each([
  [["nonsense"], {}, "unknown command"],
  [["admin", "add-site"], {}, "missing required argument"],
  [["start"], { PORT: "http" }, "PORT must be"],
  [["serve", "feed"], {}, "DATABASE_URL must be set"],
])("%j with %j exits with 2 and says why", async (args, env, said) => {
  const { code, stderr } = await (await newMachine()).run(args, env);
  expect(stderr).toContain(said);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(code).toBe(2);
});

test("a busy port exits with 2, and a server that is out of reach with 3", async () => {
  const [machine, website] = [await newMachine(), await startWebsite()];
  onTestFinished(website.close);
  const busy = await machine.run(["start"], { PORT: String(website.port) });
  expect(busy).toMatchObject({ code: 2, stderr: expect.stringContaining("in use") });
  website.serve("/api/register", (request) => request.socket.destroy());
  expect((await machine.run(["join", "a.example", "--server", website.url])).code).toBe(3);
});

test("start serves join, add and add-site, and keeps everything through a restart and a kill", async () => {
  const [machine, website] = [await newMachine(), await startWebsite()];
  onTestFinished(website.close);
  const first = await machine.start();
  expect(first.stderr()).toContain(machine.folder);
  expect((await fetch(`${first.url}/readyz`)).status).toBe(200);
  const job = await runMainJob(first.url);

  const joining = ["join", website.url, "--server", first.url];
  const unproven = await machine.run(joining);
  expect(unproven.code).toBe(1);
  website.serve("/", /<meta .*>/.exec(unproven.stdout)?.[0] ?? "");
  expect(await machine.run(joining)).toMatchObject({ code: 0, stdout: expect.stringContaining("Joined as") });
  const added = await machine.run(["add", "https://example.com/a", "--title", "A"]);
  expect(added).toMatchObject({ code: 0, stdout: `Rewebbed https://example.com/a as ${website.url}\n` });
  const key = (await machine.run(["admin", "add-site", "running.example"])).stdout.trim();
  expect((await clientOf(first.url, key).get("/api/rewebs")).status).toBe(200);

  const second = await machine.run(["start"]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining(machine.folder) });
  expect(await first.stop()).toBe(0);
  const lines = first
    .stdout()
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(expect.objectContaining({ service: "ingest", msg: "request", status: 201 }));
  expect(lines.filter(({ level }) => level >= 50)).toEqual([]);

  const lateKey = (await machine.run(["admin", "add-site", "stopped.example"])).stdout.trim();
  const restarted = await machine.start();
  await expectMainJob(restarted.url, job);
  const last = await clientOf(restarted.url, lateKey).post("/api/rewebs", { url: "https://example.com/last" });
  expect(last.status).toBe(201);
  await restarted.stop("SIGKILL");

  const { url } = await machine.start();
  await expectMainJob(url, job);
  await eventually(async () =>
    expect((await clientOf(url).get("/feed/stopped.example")).text).toContain(last.body.url),
  );
});

test("with no nats-server it uses the in-process bus, and a second --demo duplicates nothing", async () => {
  const machine = await newMachine(WITHOUT_NATS);
  async function demo() {
    const running = await machine.start("--demo");
    expect(running.stderr()).toContain("in-process bus");
    const sample = clientOf(running.url, /reweb_\w{48}/.exec(running.stderr())?.[0]);
    const sites = (await sample.get("/api/sites")).body.items.map(({ title }: { title: string }) => title);
    const rewebs = (await sample.get("/api/rewebs")).body.items;
    await eventually(async () => expect((await sample.get("/feed/trending")).text).toContain(rewebs[0].url));
    expect(await running.stop("SIGINT")).toBe(0);
    return { sites, rewebs };
  }
  const first = await demo();
  expect(first.sites).toEqual(Array(5).fill(expect.stringContaining("(sample)")));
  expect(await demo()).toEqual(first);
});

test("a signal to npm start alone stops reweb, so that it can start again", async () => {
  const machine = await newMachine(["npm", "--prefix", join(BIN, "../.."), "run"]);
  await (await machine.start()).stop();
  expect((await clientOf((await machine.start()).url).get("/readyz")).status).toBe(200);
});
