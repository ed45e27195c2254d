import { readdir, readFile } from "node:fs/promises";
import { strToU8 } from "fflate";
import { bundledSources, type Files, reproducibleZip } from "./bundle.ts";

const ROOT = new URL("../", import.meta.url);
const BUILD_FILES = ["LICENSE", "package.json", "package-lock.json", "shared/service/version.ts"];

/** The source that Firefox's store asks for with bundled code. Its README gives the steps that rebuild the zip. */
export async function sourceArchive(server?: string): Promise<Uint8Array> {
  const ownFiles = (await readdir(new URL("extension/", ROOT), { recursive: true }))
    .map((name) => `extension/${name.replaceAll("\\", "/")}`)
    .filter((path) => /(?<!\.test)\.(ts|html|css|json|png|svg)$/.test(path));
  const paths = new Set([...BUILD_FILES, ...ownFiles, ...(await bundledSources())]);

  const files: Files = { "README.md": strToU8(buildSteps(server)) };
  for (const path of [...paths].sort()) files[path] = await readFile(new URL(path, ROOT));
  return reproducibleZip(files);
}

function buildSteps(server: string | undefined): string {
  return `# Building the reweb extension

This needs Node 20.19 or later with its npm, on any operating system. In this folder, run:

\`\`\`sh
npm ci --omit=dev --ignore-scripts
npm run extension${server ? ` -- ${server}` : ""}
\`\`\`

\`dist/reweb-firefox.zip\` is then the submitted file, byte for byte, and \`dist/reweb-firefox/\` is the same unpacked.

esbuild joins the TypeScript in \`extension/\` and \`shared/\` with the libraries that it imports. Nothing is minified, and
a comment before each part names its file. \`package-lock.json\` fixes the libraries' versions.
`;
}
