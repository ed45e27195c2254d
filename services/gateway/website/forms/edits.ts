import { h } from "hastscript";
import { z } from "zod";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { codePoints, oneLine } from "../../../../shared/contracts/text.ts";

/** A form's fields by name. An edit form carries those that it was shown with, as JSON in its `before` field. */
export type Texts<Name extends string> = Record<Name, string>;

export interface Edit<Name extends string> {
  /** What was changed in the form. Only this is saved. */
  changes: Partial<Texts<Name>>;
  /** The newer text of the fields that were also changed elsewhere. If there is any, nothing is saved. */
  newer: Partial<Texts<Name>> | undefined;
  /** What the form should hold if it is shown again. */
  merged: Texts<Name>;
}

const textsSchema = z.record(z.string(), z.string());

/** Compares what was typed with what the form was shown with, and with what is saved now. */
export function planEdit<Name extends string>(
  beforeField: string,
  typed: Texts<NoInfer<Name>>,
  saved: Texts<Name>,
): Edit<Name> {
  const before = parseBefore(beforeField);
  const changes: Partial<Texts<Name>> = {};
  const newer: Partial<Texts<Name>> = {};
  for (const name of Object.keys(saved) as Name[]) {
    const shown = before[name] ?? saved[name];
    if (typed[name] === shown || typed[name].trim() === saved[name].trim()) continue;
    changes[name] = typed[name];
    if (saved[name] !== shown) newer[name] = saved[name];
  }
  return { changes, newer: Object.keys(newer).length > 0 ? newer : undefined, merged: { ...saved, ...changes } };
}

function parseBefore(json: string): Partial<Record<string, string>> {
  try {
    return textsSchema.parse(JSON.parse(json));
  } catch {
    return {};
  }
}

export function editedElsewhere(): Problem {
  const advice = "The form has your text, and the newer text is shown above it. Saving again replaces the newer text.";
  return new Problem(409, "edited_elsewhere", `This was changed elsewhere after you opened it. ${advice}`);
}

/** Shows texts under their labels, so that they can be read and copied. */
export function textList(texts: Partial<Record<string, string>>, labels: Record<string, string>) {
  const shown = Object.entries(labels).filter(([name]) => texts[name] !== undefined);
  return h(
    "dl.written",
    shown.flatMap(([name, label]) => [
      h("dt", label),
      h("dd.as-typed", { dir: "auto" }, texts[name] || h("em", "empty")),
    ]),
  );
}

export function newerTexts(newer: Partial<Record<string, string>> | undefined, labels: Record<string, string>) {
  return newer && h("div.panel", h("h2", "What is saved now"), textList(newer, labels));
}

/** The API would cut such a title without saying so. */
export function refuseLongTitle(title = ""): void {
  const length = codePoints(oneLine(title));
  if (length <= LIMITS.title) return;
  const [typed, most] = [length, LIMITS.title].map((count) => count.toLocaleString("en"));
  throw new Problem(422, "title_too_long", `The title has ${typed} characters. Shorten it to ${most} or fewer.`);
}
