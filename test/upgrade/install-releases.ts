// npm run releases: takes each release from git's history, and installs the dependencies in its own lockfile.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { cacheFolderOf, PROJECT_FOLDER, RELEASES, type Release } from "./releases.ts";

/** Vitest and Biome would take these for the current project's. */
const LEFT_OUT = [":!*.test.ts", ":!biome.json", ":!vitest.config.ts"];

function isInHistory({ commit }: Release): boolean {
  return spawnSync("git", ["cat-file", "-e", `${commit}^{commit}`], { cwd: PROJECT_FOLDER }).status === 0;
}

function install(release: Release): void {
  const folder = cacheFolderOf(release);
  mkdirSync(dirname(folder), { recursive: true });
  const unfinished = mkdtempSync(`${folder}-`);
  try {
    const archive = execFileSync("git", ["archive", release.commit, ".", ...LEFT_OUT], {
      cwd: PROJECT_FOLDER,
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    execFileSync("tar", ["-xf", "-"], { cwd: unfinished, input: archive });
    execFileSync("npm", ["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"], {
      cwd: unfinished,
      stdio: "inherit",
    });
    renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
}

for (const release of RELEASES.filter((each) => !existsSync(cacheFolderOf(each)))) {
  if (!isInHistory(release)) {
    console.error(
      `The upgrade tests need release ${release.version}, commit ${release.commit}, which git cannot find here.\n` +
        'In a shallow clone, run "git fetch --unshallow" and try again. A download without .git needs a clone instead.',
    );
    process.exit(1);
  }
  console.log(`Installing release ${release.version} in ${cacheFolderOf(release)}`);
  install(release);
}
