import { button, type Child, h, link, setText } from "../ui/dom.ts";

/** The heading is focusable, since it gets the focus when the step changes. */
export function pageHeading(text: string): HTMLElement {
  return h("h1", { tabIndex: -1 }, text);
}

export function card(heading: string, ...children: Child[]): HTMLElement {
  return h("section", { className: "card" }, h("h2", {}, heading), ...children);
}

export function addressInput(id: string, placeholder: string, value = ""): HTMLInputElement {
  return h("input", { id, placeholder, value, inputMode: "url", spellcheck: false, autocapitalize: "off" });
}

export function privacyLink(server: string): Node {
  return link(`${server}/about`, "Privacy: what this server stores about you");
}

export function copyable(what: string, text: string): HTMLElement {
  const copy = button(`Copy the ${what}`, async () => {
    await navigator.clipboard.writeText(text);
    setText(copy, "Copied");
  });
  copy.ariaLive = "polite";
  return h("div", { className: "copyable" }, h("code", {}, text), copy);
}
