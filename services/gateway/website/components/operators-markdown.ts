import type { Element, Root } from "hast";
import { fromParse5 } from "hast-util-from-parse5";
import { type Schema, sanitize } from "hast-util-sanitize";
import { h } from "hastscript";
import MarkdownIt from "markdown-it";
import { type DefaultTreeAdapterTypes, parseFragment } from "parse5";

/** Far deeper than any prose, and short of the depth at which the parser drops text. */
const MAX_DEPTH = 30;

const BLOCKS = "blockquote br dd dl dt h1 h2 h3 h4 h5 h6 hr li ol p pre table tbody td th thead tr ul";
const PHRASES = "a b code del em i img kbd s strong sub sup";

const SCHEMA: Schema = {
  tagNames: `${BLOCKS} ${PHRASES}`.split(" "),
  attributes: { a: ["href", "title"], img: ["src", "alt"], ol: ["start"] },
  protocols: { href: ["http", "https", "mailto", "tel", "xmpp"], src: ["http", "https"] },
  strip: ["script", "style"],
};

// Unlike a note, this is a document: its lines are wrapped, and it may have tables and link to the website's own pages.
const parser = new MarkdownIt({ html: true, linkify: true });
parser.linkify.set({ fuzzyLink: false });

/** The operator's Markdown as a safe tree that fits under a page's heading. Undefined if it nests too deeply. */
export function operatorsMarkdown(markdown: string): Root | undefined {
  const fragment = parseFragment(parser.render(markdown));
  if (isDeeperThan(MAX_DEPTH, fragment)) return undefined;

  const tree = sanitize(fromParse5(fragment), SCHEMA) as Root;
  const elements = elementsIn(tree);
  const named = (pattern: RegExp) => elements.filter(({ tagName }) => pattern.test(tagName));
  const insideLinks = new Set(named(/^a$/).flatMap(elementsIn));
  for (const image of named(/^img$/)) replaceWithLink(image, insideLinks.has(image));
  for (const link of named(/^a$/)) completeScheme(link);
  startAtSecondLevel(named(/^h\d$/));
  return tree;
}

function isDeeperThan(depth: number, node: DefaultTreeAdapterTypes.Node): boolean {
  const parent = "content" in node ? node.content : node;
  return depth < 0 || ("childNodes" in parent && parent.childNodes.some((child) => isDeeperThan(depth - 1, child)));
}

function elementsIn({ children }: Root | Element): Element[] {
  return children.flatMap((child) => (child.type === "element" ? [child, ...elementsIn(child)] : []));
}

/** Pages load nothing from other sites. A picture that is already inside a link leaves only its text. */
function replaceWithLink(image: Element, isLinked: boolean): void {
  const { src, alt } = image.properties;
  const label = String(alt || src || "");
  Object.assign(image, src && !isLinked ? h("a", { href: String(src) }, label) : h("span", label));
}

/** Otherwise the layout would take `//example.com` for one of the website's own paths. */
function completeScheme({ properties }: Element): void {
  if (String(properties.href).startsWith("//")) properties.href = `https:${properties.href}`;
}

function startAtSecondLevel(headings: Element[]): void {
  const levelOf = ({ tagName }: Element) => Number(tagName.slice(1));
  const shift = 2 - Math.min(...new Set(headings.map(levelOf)));
  for (const heading of headings) heading.tagName = `h${Math.min(6, levelOf(heading) + shift)}`;
}
