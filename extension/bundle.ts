import { readFile } from "node:fs/promises";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { zipSync } from "fflate";
import { VERSION } from "../shared/service/version.ts";

interface ExtensionOptions {
  /** The server that set-up suggests. */
  server?: string;
  browser: "chrome" | "firefox";
}

export type Files = Record<string, Uint8Array>;

const ENTRIES = { background: "background/main.ts", popup: "popup/main.ts", setup: "setup/main.ts" };
const COPIED = { "popup.html": "popup/popup.html", "setup.html": "setup/setup.html", "style.css": "ui/style.css" };
// A fixed date makes the same source give the same bytes.
const MODIFIED = new Date(2020, 0, 1);

const source = (path: string) => new URL(path, import.meta.url);
const json = (value: unknown) => new TextEncoder().encode(`${JSON.stringify(value, null, 2)}\n`);

interface Build {
  files: Files;
  /** Our own files that went into the scripts, from the project's root. */
  sources: string[];
}

let built: Promise<Build> | undefined;

/** esbuild names each library by its path, which depends on where the libraries are installed. */
function withoutInstallPaths(script: string): Uint8Array {
  return new TextEncoder().encode(script.replace(/(\/\/ |")\.\.\/[^"\n]*?node_modules\//g, "$1node_modules/"));
}

async function build(): Promise<Build> {
  const esbuild = await import("esbuild");
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: fileURLToPath(source(".")),
    entryPoints: ENTRIES,
    outdir: "/",
    write: false,
    bundle: true,
    metafile: true,
    target: "es2023",
    conditions: ["worker"],
    // Ignore any tsconfig.json in the folders above an installed package.
    tsconfigRaw: {},
    logLevel: "silent",
  });
  const files: Files = {};
  for (const { path, text } of outputFiles) files[path.replace(/.*[\\/]/, "")] = withoutInstallPaths(text);
  for (const [name, path] of Object.entries(COPIED)) files[name] = await readFile(source(path));

  const ownInputs = Object.keys(metafile.inputs).filter((path) => !path.includes("node_modules/"));
  return { files, sources: ownInputs.map((path) => posix.join("extension", path)) };
}

function buildOnce(): Promise<Build> {
  built ??= build().catch((error) => {
    built = undefined;
    throw error;
  });
  return built;
}

export async function bundledSources(): Promise<string[]> {
  return (await buildOnce()).sources;
}

/** The unpacked extension, by path. It is built in memory, and its scripts only once. */
async function extensionFiles({ server, browser }: ExtensionOptions): Promise<Files> {
  const files = { ...(await buildOnce()).files };
  const manifest = JSON.parse(await readFile(source("manifest.json"), "utf8"));
  for (const icon of Object.values<string>(manifest.icons)) files[icon] = await readFile(source(icon));
  // Each browser warns about the other's manifest keys.
  if (browser === "chrome") {
    delete manifest.background.scripts;
    delete manifest.browser_specific_settings;
  } else {
    delete manifest.background.service_worker;
    delete manifest.minimum_chrome_version;
  }
  return {
    ...files,
    "manifest.json": json({ ...manifest, version: VERSION.replace(/[-+].*/, "") }),
    "preset.json": json({ server }),
  };
}

export async function extensionZip(options: ExtensionOptions): Promise<Uint8Array> {
  return reproducibleZip(await extensionFiles(options));
}

export function reproducibleZip(files: Files): Uint8Array {
  return zipSync(files, { mtime: MODIFIED });
}
