import type { Element } from "hast";
import { h } from "hastscript";
import { sha256 } from "../../../../shared/contracts/digest.ts";

const DIGEST_LENGTH = 12;

/**
 * After Back or Reload, a browser puts what was typed into the fresh page's form, but not the hidden fields that it
 * was typed against. It does so only for a form that it recognises: Firefox by the form's name, Chromium by the names
 * of its first fields. So both are made from the site and the hidden fields, and a form that has changed starts afresh.
 * drafts.js compares the name too.
 */
export function markVersion(form: Element, site: string): void {
  const fields = fieldsIn(form);
  const hidden = fields.filter(({ properties }) => properties.type === "hidden");
  if (hidden.length === fields.length) return;
  const values = hidden.map(({ properties }) => [properties.name, properties.value]);
  const name = `version-${sha256(JSON.stringify([site, values])).slice(0, DIGEST_LENGTH)}`;
  form.properties.name = name;
  form.children.unshift(h("input", { type: "hidden", name, disabled: true }));
}

function fieldsIn(element: Element): Element[] {
  if (element.tagName === "input" || element.tagName === "textarea") return [element];
  return element.children.flatMap((child) => (child.type === "element" ? fieldsIn(child) : []));
}
