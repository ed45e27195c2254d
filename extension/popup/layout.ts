import type { BrowserPage } from "../core/page.ts";
import { button, type Child, h, setChildren, setText } from "../ui/dom.ts";

export type Status = "plain" | "done" | "waiting";

const heading = h("h1", {}, "reweb");
const status = h("div", { role: "status", className: "status" }, heading);
const action = h("div");
const content = h("div", { className: "stack" });
const logo = h("img", { src: "icons/48.png", alt: "", width: 24, height: 24 });
export const footer = h("footer");

document.body.append(h("main", {}, h("header", {}, logo, status, action), content), footer);
setChildren(footer, button("Settings", openSetup, "quiet"));

export async function openSetup(): Promise<void> {
  await chrome.runtime.openOptionsPage();
  close();
}

export function setHeading(text: string, mood: Status = "plain"): void {
  setText(heading, text);
  status.dataset.mood = mood;
}

export function show(children: Child[], besideHeading?: Child): void {
  setChildren(content, ...children);
  setChildren(action, besideHeading);
}

/** Shows a page's title and link. Pass `card` to update an existing one. */
export function pageCard({ url, title }: Pick<BrowserPage, "url" | "title">, card = h("div", { className: "page" })) {
  return setChildren(
    card,
    title && h("p", { className: "title", dir: "auto" }, title),
    h("p", { className: "address", title: url }, url.replace(/^https?:\/\//, "")),
  );
}
