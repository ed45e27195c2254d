// Makes the zips for the stores, folders to load unpacked, and the source archive: npm run extension [-- SERVER]
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { extensionZip } from "./bundle.ts";
import { sourceArchive } from "./source-archive.ts";
import { unpack } from "./unpack.ts";

for (const browser of ["chrome", "firefox"] as const) {
  const zip = await extensionZip({ browser, server: process.argv[2] });
  const folder = join("dist", `reweb-${browser}`);
  await rm(folder, { recursive: true, force: true });
  await unpack(zip, folder);
  await writeFile(`${folder}.zip`, zip);
  console.log(`${folder}.zip, and unpacked in ${folder}`);
}

const archive = join("dist", "reweb-source.zip");
await writeFile(archive, await sourceArchive(process.argv[2]));
console.log(`${archive}, the source for Firefox's reviewers`);
