import { readFileSync } from "node:fs";
import { JSDOM } from "jsdom";
import { expect, test } from "vitest";

const SCRIPT = readFileSync(new URL("../assets/drafts.js", import.meta.url), "utf8");

const hidden = (name: string, value: string) => `<input type="hidden" name="${name}" value="${value}">`;
const revokeForm = (id: string) => `<form method="post" action="/revoke">${hidden("id", id)}</form>`;
const editForm = (version: string) =>
  `<form method="post" action="/edit">${hidden("form_id", version)}${hidden("before", version)}<textarea name="note"></textarea></form>`;

/** Sends a page's last form, gets no answer, and goes Back to a page that has changed. Returns that page's values. */
function valuesAfterBack(sent: string, changed: string): Record<string, string> {
  const { window } = new JSDOM(sent, { url: "http://localhost/", runScripts: "outside-only" });
  const { document } = window;
  Object.assign(window.performance, { getEntriesByType: () => [{ type: "back_forward" }] });
  window.eval(SCRIPT);
  for (const note of document.querySelectorAll("textarea")) note.value = "Typed";
  document.body.lastChild?.dispatchEvent(new window.Event("submit", { bubbles: true }));

  document.body.innerHTML = changed;
  window.dispatchEvent(new window.Event("pageshow"));
  const fields = document.querySelectorAll<HTMLInputElement>("input, textarea");
  return Object.fromEntries([...fields].map(({ name, value }) => [name, value]));
}

test("a row's form never gets the id of the row that was there before", () => {
  expect(valuesAfterBack(revokeForm("a"), revokeForm("b"))).toEqual({ id: "b" });
});

test("typed text comes back with the texts that it edits, wherever its form is now", () => {
  const values = valuesAfterBack(revokeForm("a") + editForm("old"), editForm("new"));
  expect(values).toEqual({ form_id: "new", before: "old", note: "Typed" });
});
