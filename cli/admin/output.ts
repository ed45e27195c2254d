import { oneLine } from "../../shared/contracts/text.ts";
import { printable, printableJson } from "../terminal.ts";

export interface ListOptions {
  json?: boolean;
}

type Field = string | number | Date | null;

/** Other people's text as one line, so that it can neither act on a terminal nor pass for a line of ours. */
export function inert(text: string): string {
  return printable(oneLine(text));
}

/** One line with tabs between its fields. */
export function row(...fields: Field[]): string {
  const texts = fields.map((field) => (field instanceof Date ? field.toISOString() : inert(String(field ?? ""))));
  return texts.join("\t").trimEnd();
}

/** Prints one JSON array, or each item as text. The remark on an empty list goes to standard error. */
export function printList<Item>(
  items: Item[],
  { json }: ListOptions,
  ifEmpty: string,
  toText: (item: Item) => string,
): void {
  if (json) console.log(printableJson(items));
  else if (items.length === 0) console.error(ifEmpty);
  else for (const item of items) console.log(toText(item));
}
