import { type Child, h, type Properties } from "hastscript";
import type { Joining } from "../../../../shared/contracts/instance.ts";
import type { Problem } from "../../../../shared/contracts/problem.ts";
import { withContactLinks } from "./contact.ts";

/** Attributes for a URL input. `type=url` would reject an address typed without its scheme. */
export const URL_INPUT = { inputMode: "url", autoCapitalize: "none", spellCheck: "false" };

/** Attributes for a field whose text neither the browser nor drafts.js should offer again. */
export const TRANSIENT_INPUT = { autoComplete: "off", dataTransient: true };

export function postForm(action: string, hidden: Record<string, string>, ...children: Child[]) {
  return h("form", { method: "post", action }, hiddenFields(Object.entries(hidden)), ...children);
}

export function hiddenFields(fields: [name: string, value: string][]) {
  return fields.filter(([, value]) => value).map(([name, value]) => h("input", { type: "hidden", name, value }));
}

type FieldOptions = Properties & { hint?: string; value?: string; rows?: number };

/** A labelled input, or with `rows` a text area. */
export function field(label: string, name: string, { hint, value = "", ...rest }: FieldOptions = {}) {
  const properties = { id: name, name, ariaDescribedBy: hint && `${name}-hint`, ...rest };
  return h("div.field", [
    h("label", { htmlFor: name }, label),
    hint && h("p.hint", { id: `${name}-hint` }, hint),
    // A parser drops one line break at the start of a text area.
    rest.rows
      ? h("textarea", { dir: "auto", ...properties }, `\n${value}`)
      : h("input", { type: "text", dir: "auto", value: value || undefined, ...properties }),
  ]);
}

export function keyField(required: boolean) {
  const hint = "It was shown when you joined. A signed-in browser can make another, in Settings.";
  return field("Your key", "key", { type: "password", autoComplete: "current-password", required, hint });
}

/** The way on for somebody without a key. Where joining is closed, it serves only members who lost theirs. */
export function noKeyLabel(joining: Joining): string {
  return joining === "closed" ? "I lost my key" : "Join first";
}

export function button(text: string, properties: Properties = {}) {
  return h("button.button", { type: "submit", ...properties }, text);
}

export function errorNotice(problem: Problem | undefined, heading?: string) {
  return (
    problem &&
    h("p.notice.error", { role: "alert" }, heading && h("strong", `${heading} `), withContactLinks(problem.message))
  );
}

/** A button that asks before it does something that cannot be taken back. */
export function confirmButton(label: string, question: string, form: Child) {
  return h("details.confirm", h("summary", label), h("div", h("p", question), form));
}

/** Text to copy. A click selects it, and copy.js adds a Copy button. */
export function copyable(name: string, text: string) {
  return h("div.copyable", { dataName: name }, h("code", text));
}

/** Values that the browser offers in each input whose `list` is `id`. */
export function suggestionList(id: string, values: string[]) {
  const options = values.map((value) => h("option", { value }));
  return h("datalist", { id }, options);
}
