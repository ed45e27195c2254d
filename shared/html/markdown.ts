import type { Element, ElementContent, Properties, Root } from "hast";
import MarkdownIt, { type Token } from "markdown-it";

/** The parser silently drops whatever is nested this deep. */
const MAX_NESTING = 40;

const parser = new MarkdownIt("commonmark", { html: false, linkify: true, maxNesting: MAX_NESTING }).enable("linkify");
// Every link is parsed, so that an unsafe one can be reduced to its text. Addresses and their text stay as typed.
parser.validateLink = () => true;
parser.normalizeLink = (url) => parser.utils.lib.mdurl.encode(url);
parser.normalizeLinkText = (url) => url;
// Only http://, https:// and www. start a bare link. Otherwise a file name such as main.rs would be one.
parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false }).add("www.", {
  validate: (text, at, linkify) => Math.max(0, linkify.testSchemaAt(`//${text.slice(at)}`, "http:", 0) - "//".length),
  normalize(match) {
    match.url = `https://${match.url}`;
  },
});

/** Each `[` makes the parser look ahead for its `]`, which is its one quadratic cost. Ordinary notes need a few hundred steps. */
const MAX_LOOKAHEAD_STEPS = 5000;

const skipToken = parser.inline.skipToken.bind(parser.inline);
parser.inline.skipToken = (state) => {
  state.env.steps = Number(state.env.steps) + 1;
  if (Number(state.env.steps) > MAX_LOOKAHEAD_STEPS) state.pos = state.posMax;
  else skipToken(state);
};

/** The addresses that a note may link to. */
export const SAFE_LINK = /^(https?:\/\/|mailto:)/i;

const text = (value: string): ElementContent => ({ type: "text", value });

function element(tagName: string, children: ElementContent[], properties: Properties = {}): Element {
  return { type: "element", tagName, properties, children };
}

/** A token, with those between it and its closing token. */
interface Branch {
  token: Token;
  children: Branch[];
}

/** Markdown as a safe HTML tree, in which a line end is a break. Undefined if the parser met one of its limits. */
export function fromMarkdown(markdown: string): Root | undefined {
  const counted = { steps: 0 };
  const tokens = parser.parse(markdown, counted);
  if (counted.steps > MAX_LOOKAHEAD_STEPS || tokens.some(({ level }) => level >= MAX_NESTING - 1)) return;
  return { type: "root", children: onOwnLines(toBranches(tokens)).slice(1, -1) };
}

function toBranches(tokens: Token[]): Branch[] {
  const top: Branch[] = [];
  const open = [top];
  for (const token of tokens) {
    if (token.nesting < 0) open.pop();
    else if (token.type !== "reference_definition") {
      const children = toBranches(token.children ?? []);
      open.at(-1)?.push({ token, children });
      if (token.nesting > 0) open.push(children);
    }
  }
  return top;
}

function onOwnLines(blocks: Branch[]): ElementContent[] {
  return [text("\n"), ...blocks.flatMap((block) => [...toHtmlNodes(block, false), text("\n")])];
}

/** In a list without blank lines the paragraphs are hidden, and their text touches the item's tags. */
function listItem(blocks: Branch[]): Element {
  const isBare = (block: Branch | undefined) => block?.token.hidden ?? true;
  return element("li", onOwnLines(blocks).slice(isBare(blocks[0]) ? 1 : 0, isBare(blocks.at(-1)) ? -1 : undefined));
}

function codeBlock({ info, content }: Token): Element {
  const [language] = parser.utils.unescapeAll(info).trim().split(/\s/);
  const lines = content === "" || content.endsWith("\n") ? content : `${content}\n`;
  return element("pre", [element("code", [text(lines)], language ? { className: [`language-${language}`] } : {})]);
}

function plainText({ token, children }: Branch): string {
  if (token.type.endsWith("break")) return "\n";
  return children.length > 0 ? children.map(plainText).join("") : token.content;
}

/** An image becomes a link. A link that is nested, or is not http, https or mailto, is reduced to its text. */
function link(branch: Branch, insideLink: boolean): ElementContent[] {
  const { token } = branch;
  const href = String(token.attrGet("href") ?? token.attrGet("src"));
  const label = token.type === "image" ? [text(plainText(branch) || href)] : contentOf(branch, true);
  if (insideLink || !SAFE_LINK.test(href)) return label;
  return [element("a", label, { href, title: token.attrGet("title")?.toString() })];
}

function contentOf({ children }: Branch, insideLink: boolean): ElementContent[] {
  return children.flatMap((child) => toHtmlNodes(child, insideLink));
}

function toHtmlNodes(branch: Branch, insideLink: boolean): ElementContent[] {
  const { token, children } = branch;
  switch (token.type) {
    case "inline":
      return contentOf(branch, insideLink);
    case "paragraph_open":
    case "heading_open":
    case "em_open":
    case "strong_open":
    case "hr":
      return token.hidden ? contentOf(branch, insideLink) : [element(token.tag, contentOf(branch, insideLink))];
    case "blockquote_open":
    case "bullet_list_open":
    case "ordered_list_open":
      return [element(token.tag, onOwnLines(children), { start: token.attrGet("start") ?? undefined })];
    case "list_item_open":
      return [listItem(children)];
    case "fence":
    case "code_block":
      return [codeBlock(token)];
    case "code_inline":
      return [element("code", [text(token.content)])];
    case "softbreak":
    case "hardbreak":
      return [element("br", []), text("\n")];
    case "link_open":
    case "image":
      return link(branch, insideLink);
    default:
      return [text(token.content)];
  }
}
