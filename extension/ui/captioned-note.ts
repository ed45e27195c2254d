import { h } from "./dom.ts";

/** A note under its caption, for showing two versions of one. */
export function captionedNote(caption: string, note: string): HTMLElement {
  return h("div", {}, h("p", { className: "hint" }, caption), h("p", { className: "note", dir: "auto" }, note));
}
