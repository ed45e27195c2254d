import { h } from "hastscript";
import { button, hiddenFields } from "./forms.ts";

/** A search box. `kept` are the parameters that go with the words. */
export function searchForm(action: string, label: string, q: string, kept: [name: string, value: string][] = []) {
  const controls = [searchField(label, q), button("Search", { className: "quiet" })];
  return h("form.search", { action, role: "search", ariaLabel: label }, hiddenFields(kept), controls);
}

export function searchField(label: string, q: string) {
  return h("input", {
    type: "search",
    name: "q",
    value: q || undefined,
    dir: "auto",
    ariaLabel: label,
    placeholder: label,
  });
}
