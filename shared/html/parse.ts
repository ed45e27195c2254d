import {
  type DefaultTreeAdapterMap,
  type DefaultTreeAdapterTypes,
  defaultTreeAdapter,
  html,
  parse,
  type TreeAdapter,
} from "parse5";

export type HtmlDocument = DefaultTreeAdapterTypes.Document;
export type HtmlElement = DefaultTreeAdapterTypes.Element;
type HtmlNode = DefaultTreeAdapterTypes.Node;

const MAX_DEPTH = 256;
const MAX_NODES = 100_000;
const MAX_STEPS = 5_000_000;

class OverBudget extends Error {}

/**
 * Parses as a browser does. The standard's algorithm is quadratic on hostile markup, so parsing stops at a depth,
 * a size or an amount of work that real pages do not reach, and the tree built so far is returned.
 */
export function parseHtml(text: string): HtmlDocument {
  const document = defaultTreeAdapter.createDocument();
  try {
    parse(text, { treeAdapter: budgetedAdapter(document) });
  } catch (error) {
    if (!(error instanceof OverBudget)) throw error;
  }
  return document;
}

function budgetedAdapter(document: HtmlDocument): TreeAdapter<DefaultTreeAdapterMap> {
  let depth = 0;
  let nodes = 0;
  let steps = 0;
  const spend = (cost: number) => {
    steps += cost;
    if (steps > MAX_STEPS) throw new OverBudget();
  };
  const countNode = () => {
    if (++nodes > MAX_NODES) throw new OverBudget();
  };
  return {
    ...defaultTreeAdapter,
    createDocument: () => document,
    createElement(tagName, namespace, attrs) {
      countNode();
      spend(attrs.length);
      return defaultTreeAdapter.createElement(tagName, namespace, attrs);
    },
    createCommentNode(data) {
      countNode();
      return defaultTreeAdapter.createCommentNode(data);
    },
    onItemPush() {
      if (++depth > MAX_DEPTH) throw new OverBudget();
    },
    onItemPop() {
      depth--;
    },
    // The parser calls these for each open element or attribute list that it scans.
    getTagName(element) {
      spend(element.tagName.length);
      return element.tagName;
    },
    getNamespaceURI(element) {
      spend(1);
      return element.namespaceURI;
    },
    getAttrList(element) {
      spend(element.attrs.length);
      return element.attrs;
    },
  };
}

/** `root` and every node below it, in document order. A `<template>`'s content is not part of the document. */
export function* walk(root: HtmlNode): Generator<HtmlNode> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    if ("childNodes" in node) for (const child of node.childNodes.toReversed()) pending.push(child);
  }
}

/** The HTML elements of this lower-case name, in document order. SVG and MathML elements of that name are left out. */
export function* elements(root: HtmlNode, tagName: string): Generator<HtmlElement> {
  for (const node of walk(root)) {
    if ("tagName" in node && node.tagName === tagName && node.namespaceURI === html.NS.HTML) yield node;
  }
}

export function firstElement(root: HtmlNode, tagName: string): HtmlElement | undefined {
  for (const element of elements(root, tagName)) return element;
  return undefined;
}

export function attribute(element: HtmlElement, name: string): string | undefined {
  return element.attrs.find((attr) => attr.name === name)?.value;
}

export function textOf(root: HtmlNode): string {
  let text = "";
  for (const node of walk(root)) if ("value" in node) text += node.value;
  return text;
}
