// Prints the commands of the reweb in the working folder as JSON. Asking each for --help would take a process apiece.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Command } from "commander";

export interface CommandDescription {
  name: string;
  options: { flags: string[]; takesValue: boolean; required: boolean; choices: string[] }[];
  arguments: { required: boolean; choices: string[] }[];
  commands: CommandDescription[];
}

function describe(command: Command): CommandDescription {
  return {
    name: command.name(),
    options: command.options.map((option) => ({
      flags: [option.short, option.long].filter((flag) => flag !== undefined),
      takesValue: option.required,
      required: option.mandatory,
      choices: option.argChoices ?? [],
    })),
    arguments: command.registeredArguments.map(({ required, argChoices = [] }) => ({ required, choices: argChoices })),
    commands: command.commands.map(describe),
  };
}

const main = resolve("cli/main.ts");
const commander: typeof import("commander") = createRequire(main)("commander");
commander.Command.prototype.parseAsync = async function (this: Command) {
  console.log(JSON.stringify(describe(this)));
  return this;
};
await import(pathToFileURL(main).href);
