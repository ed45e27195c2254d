import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { chmod, cp, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { VERSION } from "../../shared/service/version.ts";
import { runReweb, spawnReweb } from "../support/command.ts";
import { runMainJob } from "../support/main-job.ts";
import { temporaryFolder } from "../support/temporary.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  return (await promisify(execFile)(program, args, { cwd })).stdout;
}

async function tarball(folder: string): Promise<string> {
  return join(folder, (await run(ROOT, "npm", "pack", "--silent", "--pack-destination", folder)).trim());
}

/** A repository of the working tree, so that changes are tested before they are committed. */
async function gitUrl(folder: string): Promise<string> {
  const repository = join(folder, "repository");
  await mkdir(repository);
  const files = (await run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")).split("\0");
  for (const file of files) {
    if (file && existsSync(join(ROOT, file))) await cp(join(ROOT, file), join(repository, file));
  }
  await run(repository, "git", "init");
  await run(repository, "git", "add", ".");
  const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false"];
  await run(repository, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "-qm", "Working tree");
  return `git+${pathToFileURL(repository)}`;
}

test.each([
  ["npm pack's tarball", tarball],
  ["a git URL", gitUrl],
])("installed from %s, the bin runs the main job", async (_, source) => {
  const { path, remove } = await temporaryFolder();
  onTestFinished(remove);
  await chmod(path, 0o755);
  const prefix = join(path, "prefix");
  await run(
    path,
    "npm",
    "i",
    "-g",
    "--prefix",
    prefix,
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    await source(path),
  );

  const env = { PORT: "0", REWEB_DATA_DIR: join(path, "data") };
  const options = { command: [join(prefix, "bin", "reweb")], cwd: path, env };
  expect((await runReweb(["--version"], options)).stdout).toBe(`${VERSION}\n`);
  const running = spawnReweb(["start"], options);
  onTestFinished(async () => void (await running.stop()));
  await runMainJob(await running.url());
  expect(await running.stop()).toBe(0);
});
