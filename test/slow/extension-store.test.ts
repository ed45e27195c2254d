import { execFile } from "node:child_process";
import { readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { extensionZip } from "../../extension/bundle.ts";
import { sourceArchive } from "../../extension/source-archive.ts";
import { unpack } from "../../extension/unpack.ts";
import { sha256 } from "../../shared/contracts/digest.ts";
import { temporaryFolder } from "../support/temporary.ts";

const LIBRARIES = fileURLToPath(new URL("../../node_modules", import.meta.url));
const run = promisify(execFile);

async function emptyFolder(): Promise<string> {
  const folder = await temporaryFolder();
  onTestFinished(folder.remove);
  return folder.path;
}

test("the source archive's own build step gives the submitted zip, byte for byte", async () => {
  const server = "https://reweb.example";
  const cwd = await emptyFolder();
  await unpack(await sourceArchive(server), cwd);
  // The installed libraries stand in for the README's `npm ci`, which needs the network.
  await symlink(LIBRARIES, join(cwd, "node_modules"));

  const step = /^npm (run .*)$/m.exec(await readFile(join(cwd, "README.md"), "utf8"))?.[1] ?? "";
  await run("npm", ["--no-update-notifier", ...step.split(" ")], { cwd });

  const rebuilt = await readFile(join(cwd, "dist", "reweb-firefox.zip"));
  const submitted = Buffer.from(await extensionZip({ browser: "firefox", server }));
  expect(sha256(rebuilt.toString("hex"))).toBe(sha256(submitted.toString("hex")));
});

test("the linter of Firefox's store has nothing to say", async () => {
  const zip = join(await emptyFolder(), "reweb-firefox.zip");
  await writeFile(zip, await extensionZip({ browser: "firefox" }));

  const linter = join(LIBRARIES, ".bin", "addons-linter");
  const { stdout } = await run(process.execPath, [linter, "--output=json", zip]).catch((failed) => failed);
  expect(JSON.parse(stdout)).toMatchObject({ errors: [], warnings: [], notices: [], metadata: { name: "reweb" } });
});
