import { h } from "hastscript";

const PAGE_NAME = "About page";

export function contactPageLink(text = PAGE_NAME) {
  return h("a", { href: "/about#contact" }, text);
}

/** A message in which each mention of the About page is a link to its contact. */
export function withContactLinks(message: string) {
  return message.split(PAGE_NAME).flatMap((text, index) => (index === 0 ? [text] : [contactPageLink(), text]));
}
