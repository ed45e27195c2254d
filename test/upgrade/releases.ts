import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export interface Release {
  version: string;
  commit: string;
}

/** Oldest first. A new line here puts a release under every check in test/slow/releases/. */
export const RELEASES: Release[] = [{ version: "0.1.0", commit: "4e80ac69db8e4dc8d029cdd3571a36d1b1bf11e2" }];

export const PROJECT_FOLDER = fileURLToPath(new URL("../..", import.meta.url));

/** Where `npm run releases` puts a release. The folder exists only once it is complete. */
export function cacheFolderOf({ commit }: Release): string {
  return join(PROJECT_FOLDER, ".tools", "releases", commit);
}

export function installedFolderOf(release: Release): string {
  const folder = cacheFolderOf(release);
  if (!existsSync(folder)) throw new Error(`Release ${release.version} is not installed. Run "npm run releases".`);
  return folder;
}

/** The `command` option that makes `spawnReweb` or `startCluster` run a release. */
export function commandOf(release: Release): string[] {
  return [process.execPath, join(installedFolderOf(release), "cli", "reweb.js")];
}
