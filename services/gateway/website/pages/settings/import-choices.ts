import {
  type Import,
  type ImportEntry,
  type ImportSelection,
  withParents,
} from "../../../../../shared/contracts/imports.ts";
import type { Fields } from "../../context.ts";

/** Where a member's ticks differ from the defaults. The form carries them from one page of a preview to the next. */
export interface Choices {
  /** Indexes of ordinary entries that were unticked. */
  unticked: Set<number>;
  /** Indexes of flagged entries that were ticked. */
  ticked: Set<number>;
  /** Positions in the preview's list of folders. */
  untickedFolders: Set<number>;
}

export const entryField = (index: number) => `entry-${index}`;
export const folderField = (position: number) => `folder-${position}`;

export function isTicked({ index, warning }: ImportEntry, choices: Choices): boolean {
  return warning === null ? !choices.unticked.has(index) : choices.ticked.has(index);
}

/** The hidden fields that `readChoices` needs, since a browser sends nothing for a box that is not ticked. */
export function choiceFields(choices: Choices, shown: ImportEntry[]): Record<string, string> {
  const indexes = (entries: ImportEntry[]) => entries.map(({ index }) => index).join(" ");
  const { unticked, ticked } = choicesToQuery(choices);
  return {
    unticked,
    ticked,
    shown: indexes(shown.filter(({ warning }) => warning === null)),
    shown_flagged: indexes(shown.filter(({ warning }) => warning !== null)),
  };
}

function numbersIn(text: string): number[] {
  return (text.match(/\d+/g) ?? []).map(Number);
}

export function choicesToQuery({ unticked, ticked, untickedFolders }: Choices) {
  const list = (numbers: Set<number>) => [...numbers].join(" ");
  return { unticked: list(unticked), ticked: list(ticked), unticked_folders: list(untickedFolders) };
}

export function choicesFromQuery(query: Fields): Choices {
  const numbers = (name: string) => new Set(numbersIn(query(name)));
  return { unticked: numbers("unticked"), ticked: numbers("ticked"), untickedFolders: numbers("unticked_folders") };
}

export function readChoices(form: Fields, { folders }: Import): Choices {
  const numbers = (name: string) => numbersIn(form(name));
  const { unticked, ticked } = choicesFromQuery(form);
  for (const index of numbers("shown")) unticked[form(entryField(index)) ? "delete" : "add"](index);
  for (const index of numbers("shown_flagged")) ticked[form(entryField(index)) ? "add" : "delete"](index);
  const untickedFolders = new Set([...folders.keys()].filter((position) => !form(folderField(position))));
  return { unticked, ticked, untickedFolders };
}

export function toSelection({ unticked, ticked, untickedFolders }: Choices, { folders }: Import): ImportSelection {
  return {
    exclude: [...unticked],
    exclude_folders: folders.filter((_, position) => untickedFolders.has(position)).map(({ path }) => path),
    exclude_flagged: true,
    include: [...ticked],
  };
}

/** Tests whether a folder is left out, by its own box or by that of a folder around it. */
export function leftOutFolderTest({ untickedFolders }: Choices, { folders }: Import): (path: string) => boolean {
  const unticked = new Set([...untickedFolders].map((position) => folders[position]?.path));
  return (path) => withParents(path).some((folder) => unticked.has(folder));
}
