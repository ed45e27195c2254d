import type { Page } from "../core/page.ts";
import { button, type Child, fill, h, say } from "../ui/dom.ts";

export type Mood = "plain" | "done" | "waiting";

const heading = h("h1", {}, "reweb");
const status = h("div", { role: "status", className: "status" }, heading);
const action = h("div");
const content = h("div", { className: "stack" });
const logo = h("img", { src: "icons/48.png", alt: "", width: 24, height: 24 });
export const footer = h("footer");

document.body.append(h("main", {}, h("header", {}, logo, status, action), content), footer);
fill(footer, button("Settings", openSetup, "quiet"));

export async function openSetup(): Promise<void> {
  await chrome.runtime.openOptionsPage();
  close();
}

export function setHeading(text: string, mood: Mood = "plain"): void {
  say(heading, text);
  status.dataset.mood = mood;
}

export function show(children: Child[], besideHeading?: Child): void {
  fill(content, ...children);
  fill(action, besideHeading);
}

/** The title and link, which the caller may change once it knows the server's. */
export function pageCard({ url, title }: Pick<Page, "url" | "title">, card = h("div", { className: "page" })) {
  return fill(
    card,
    title && h("p", { className: "title", dir: "auto" }, title),
    h("p", { className: "address", title: url }, url.replace(/^https?:\/\//, "")),
  );
}
