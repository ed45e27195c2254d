import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { CommandDescription } from "./print-commands.ts";
import { addRoutes, addSchema, type JsonSchema, type OpenApi } from "./schemas.ts";
import { emptySurface, type Surface } from "./surface.ts";

/** What one version of reweb says of itself. */
export interface Description {
  openApi: OpenApi;
  /** The published JSON Schemas, by subject. */
  events: Record<string, JsonSchema>;
  command: CommandDescription;
  settings: string[];
  /** A scrape of /metrics. */
  metrics: string;
}

export function eventSchemasIn(folder: string): Description["events"] {
  const schemas = join(folder, "docs", "events");
  return Object.fromEntries(
    readdirSync(schemas)
      .filter((file) => file.endsWith(".schema.json"))
      .map((file) => [file.replace(".schema.json", ""), JSON.parse(readFileSync(join(schemas, file), "utf8"))]),
  );
}

export async function commandIn(folder: string): Promise<CommandDescription> {
  const script = fileURLToPath(new URL("print-commands.ts", import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", script], { cwd: folder });
  return JSON.parse(stdout);
}

export function documentedSettingsIn(folder: string): string[] {
  const manual = readFileSync(join(folder, "docs", "settings.md"), "utf8");
  return [...new Set(manual.match(/(?<=`)(REWEB_[A-Z_]+|[A-Z]+_(URL|LEVEL)|PORT|HOST)(?=`)/g))];
}

export function surfaceOf({ openApi, events, command, settings, metrics }: Description): Surface {
  const surface = emptySurface();
  addRoutes(surface, openApi);
  for (const [subject, schema] of Object.entries(events)) {
    addSchema(surface, subject.endsWith(".request") ? "input" : "output", `event ${subject}`, schema);
  }
  addCommand(surface, command.name, command);
  for (const name of settings) surface.offers.add(`setting ${name}`);
  addMetrics(surface, metrics);
  return surface;
}

function addCommand(surface: Surface, line: string, command: CommandDescription): void {
  function addInput(place: string, { required, choices }: { required: boolean; choices: string[] }): void {
    surface.offers.add(place);
    for (const choice of choices) surface.offers.add(`${place} = ${choice}`);
    if (required) surface.demands.set(`${place} is required`, line);
  }
  surface.offers.add(line);
  for (const option of command.options) {
    for (const flag of option.flags) addInput(`${line} ${flag}${option.takesValue ? " <value>" : ""}`, option);
  }
  for (const [index, argument] of command.arguments.entries()) addInput(`${line} argument ${index + 1}`, argument);
  for (const inner of command.commands) addCommand(surface, `${line} ${inner.name}`, inner);
}

function addMetrics({ offers }: Surface, scrape: string): void {
  for (const [, name, type] of scrape.matchAll(/^# TYPE (reweb_\w+) (\w+)/gm)) offers.add(`metric ${name} (${type})`);
  for (const [, name, labels = ""] of scrape.matchAll(/^(reweb_\w+)\{(.*)\}/gm)) {
    for (const [, label] of labels.matchAll(/(\w+)="[^"]*"/g)) offers.add(`metric ${name} label ${label}`);
  }
}
