import type { Element, ElementContent } from "hast";
import { toHtml } from "hast-util-to-html";
import type { Sharer } from "../../../shared/contracts/feed.ts";
import type { Body, DigestPage } from "./model.ts";

/** What a body says about one page. */
interface SharedPage {
  /** The address of the page's conversation. */
  page: string;
  summary?: string;
  shared_by: Sharer[];
}

/** The body of an item about a page. It holds no count, so it changes only when one of its sharers does. */
export function pageBody(page: SharedPage): Body {
  return { html: serialise(pageNodes(page, 0)), text: pageText(page, 0) };
}

/** The body of a digest: a section for each page, which also counts the sharers that it does not name. */
export function digestHtml(pages: DigestPage[]): string {
  const heading = (page: DigestPage) => element("h3", link(page.url, page.title), countLabel(page));
  return serialise(pages.flatMap((page) => [heading(page), ...pageNodes(page, unnamedSharers(page))]));
}

export function digestText(pages: DigestPage[]): string {
  const heading = (page: DigestPage) => `${page.title}${countLabel(page)}\n${page.url}`;
  return pages.map((page) => `${heading(page)}\n${pageText(page, unnamedSharers(page))}`).join("\n\n\n");
}

function countLabel({ count }: DigestPage): string {
  return ` (${count} ${count === 1 ? "site" : "sites"})`;
}

function unnamedSharers({ count, shared_by }: DigestPage): number {
  return count - shared_by.length;
}

/** The start of a text, as a paragraph that shows it to be cut short. */
export function excerptHtml(text: string): string {
  return serialise([element("p", `${text}…`)]);
}

/** Each note under its site's name, as Markdown. */
export function joinNotes(sharers: Sharer[]): string | null {
  return sharers.flatMap(({ name, note }) => (note ? `${name}: ${note}` : [])).join("\n\n") || null;
}

function pageNodes({ page, summary, shared_by }: SharedPage, others: number): Element[] {
  const names = shared_by.map(({ site_url, name }) => link(site_url, name));
  const notes = shared_by.flatMap(({ name, note_html, permalink }) =>
    // The note's HTML was made safe when it was stored.
    note_html
      ? [element("p", link(permalink, name), ":"), element("blockquote", { type: "raw", value: note_html })]
      : [],
  );
  return [
    ...(summary ? [element("p", summary)] : []),
    element("p", ...sharedBy(names, others)),
    ...notes,
    element("p", link(page, "See the conversation")),
  ];
}

function pageText({ page, summary, shared_by }: SharedPage, others: number): string {
  const names = shared_by.map(({ name }) => name);
  const paragraphs = [summary, sharedBy(names, others).join(""), joinNotes(shared_by), `The conversation: ${page}`];
  return paragraphs.filter(Boolean).join("\n\n");
}

/** The parts of a sentence such as "Shared by a, b and 3 more." */
function sharedBy<Name>(names: Name[], others: number): (Name | string)[] {
  const listed = others > 0 ? [...names, `${others} more`] : names;
  const separator = (index: number) => (index === 0 ? "Shared by " : index === listed.length - 1 ? " and " : ", ");
  return [...listed.flatMap((name, index) => [separator(index), name]), "."];
}

function element(tagName: string, ...content: (ElementContent | string)[]): Element {
  const children = content.map((child) =>
    typeof child === "string" ? ({ type: "text", value: child } as const) : child,
  );
  return { type: "element", tagName, properties: {}, children };
}

function link(href: string, text: string): Element {
  return { ...element("a", text), properties: { href } };
}

function serialise(children: Element[]): string {
  return toHtml(children, { allowDangerousHtml: true, characterReferences: { useNamedReferences: true } });
}
