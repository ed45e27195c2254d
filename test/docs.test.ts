import { existsSync, readdirSync, readFileSync } from "node:fs";
import type { Nodes } from "mdast";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { describe, expect, it } from "vitest";

const ROOT = new URL("../", import.meta.url);
const MANUAL = readdirSync(new URL("docs/", ROOT))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const PAGES = ["README.md", "CONTRIBUTING.md", "SECURITY.md", ...MANUAL];

/** A path from the top of the repository. One with a `<placeholder>` is matched up to the placeholder. */
const SOURCE_PATH = /(?<![\w./-])(?:\.ci|cli|docs|extension|infra|services|shared|test)\/[\w./-]*(?<!\.)/g;

function flatten(node: Nodes): Nodes[] {
  return [node, ...("children" in node ? node.children.flatMap(flatten) : [])];
}

function nodesOf(page: URL): Nodes[] {
  return flatten(unified().use(remarkParse).parse(readFileSync(page, "utf8")));
}

function textOf(node: Nodes): string {
  return flatten(node)
    .map((part) => ("value" in part ? part.value : ""))
    .join("");
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: URL): string[] {
  return nodesOf(page)
    .filter((node) => node.type === "heading")
    .map((heading) => textOf(heading).toLowerCase())
    .map((title) => title.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
}

function relativeLinksOf(page: URL): string[] {
  return nodesOf(page)
    .flatMap((node) => {
      if (node.type === "html") return node.value.match(/(?<=\b(?:src|href)=")[^"]+/g) ?? [];
      return "url" in node ? [node.url] : [];
    })
    .filter((link) => !URL.canParse(link));
}

function leadsSomewhere(target: URL): boolean {
  return existsSync(target) && (target.hash === "" || anchorsOf(target).includes(target.hash.slice(1)));
}

describe.each(PAGES)("%s", (name) => {
  const page = new URL(name, ROOT);

  it("links only to files and headings that exist", () => {
    expect(relativeLinksOf(page).filter((link) => !leadsSomewhere(new URL(link, page)))).toEqual([]);
  });

  it("names only source paths that exist", () => {
    const paths = nodesOf(page)
      .filter((node) => node.type === "inlineCode" || node.type === "code")
      .flatMap((code) => code.value.match(SOURCE_PATH) ?? []);
    expect(paths.filter((path) => !existsSync(new URL(path, ROOT)))).toEqual([]);
  });
});

it("lists every page of the manual in the README", () => {
  expect(relativeLinksOf(new URL("README.md", ROOT))).toEqual(expect.arrayContaining(MANUAL));
});
