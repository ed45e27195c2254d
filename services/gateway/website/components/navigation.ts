import { h } from "hastscript";

export function navigation(label: string, current: string, links: [href: string, text: string][], style = "") {
  const link = ([href, text]: [string, string]) =>
    h("a", { href, ariaCurrent: href === current ? "page" : undefined }, text);
  return h("nav", { ariaLabel: label, className: style || undefined }, links.map(link));
}

/** Leads to the next page of a list, and from a later page back to the first. */
export function pager(
  cursor: string,
  nextCursor: string | null,
  pathFor: (cursor?: string) => string,
  [back, onward] = ["Back to the newest", "Older"],
) {
  if (!cursor && !nextCursor) return undefined;
  return h(
    "nav.pager",
    { ariaLabel: "Pages" },
    cursor ? h("a.button.quiet", { href: pathFor() }, back) : undefined,
    nextCursor ? h("a.button.quiet", { href: pathFor(nextCursor), rel: "next" }, onward) : undefined,
  );
}

export function joinSteps(current: number) {
  const step = (name: string, index: number) => h("li", { ariaCurrent: index === current ? "step" : undefined }, name);
  return h("ol.progress", { ariaLabel: "Steps to join" }, ["Address", "Proof", "Key"].map(step));
}
