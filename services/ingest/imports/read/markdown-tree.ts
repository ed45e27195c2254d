import type { Heading, Nodes, Paragraph, Parents, PhrasingContent, Root, RootContent } from "mdast";

type Mark = { name: string; type: "emphasis" | "strong" | "link"; url: string; node?: Parents };

const MAX_NESTING = 12;
const MARK_TYPES = new Map<string, Mark["type"]>([
  ["em", "emphasis"],
  ["i", "emphasis"],
  ["strong", "strong"],
  ["b", "strong"],
  ["a", "link"],
]);
const PARAGRAPH = /^(p|div|h[1-6]|dl|table|hr|figure|figcaption|section|article|header|footer|aside|details)$/;
const CODE = /^(pre|code|tt|kbd|samp)$/;
const BARE_LINK = /(?<=^|[\s(])(https?:\/\/[\w.~:/?#@!$&+,;=%-]+)/;

/**
 * Builds a Markdown tree from HTML's tags in one pass. Emphasis and links open only once they get a word, and spaces
 * wait for the next word, because Markdown allows no space just inside a mark.
 */
export function markdownTree({ keepsLineEnds }: { keepsLineEnds: boolean }) {
  const root: Root = { type: "root", children: [] };
  const blocks: { name: string; node: Parents }[] = [];
  const marks: Mark[] = [];
  let paragraph: Paragraph | Heading | undefined;
  let headingDepth: Heading["depth"] | undefined;
  let code: { name: string; value: string } | undefined;
  let gap = "";

  function add<Node extends RootContent>(parent: Parents, node: Node): Node {
    (parent.children as Nodes[]).push(node);
    return node;
  }
  function addText(parent: Parents, value: string) {
    const last = parent.children.at(-1);
    if (last?.type === "text") last.value += value;
    else if (value) add(parent, { type: "text", value });
  }
  function addBlock<Node extends RootContent>(node: Node): Node {
    const parent = blocks.at(-1)?.node ?? root;
    const needsItem = parent.type === "list" && node.type !== "listItem";
    return add(needsItem ? add(parent, { type: "listItem", spread: false, children: [] }) : parent, node);
  }
  function endParagraph() {
    paragraph = undefined;
    gap = "";
    for (const mark of marks) mark.node = undefined;
  }

  /** The node that takes the next word. */
  function inlineParent(): Parents {
    if (!paragraph) gap = "";
    paragraph ??= addBlock<Paragraph | Heading>(
      headingDepth ? { type: "heading", depth: headingDepth, children: [] } : { type: "paragraph", children: [] },
    );
    let parent: Parents = marks.findLast(({ node }) => node)?.node ?? paragraph;
    addText(parent, gap);
    gap = "";
    for (const mark of marks.filter(({ node }) => !node)) {
      const { type, url } = mark;
      const last = parent.children.at(-1);
      if (last && type !== "link" && last.type === type) parent = last as Parents;
      else parent = add(parent, type === "link" ? { type, url, children: [] } : { type, children: [] });
      mark.node = parent;
    }
    return parent;
  }

  function endCode() {
    if (!code) return;
    const { name, value } = code;
    code = undefined;
    if (value.trim() === "") return;
    if (name === "pre") addBlock({ type: "code", value: value.replace(/^\n/, "").trimEnd() });
    else add(inlineParent(), { type: "inlineCode", value: value.replace(/\s+/g, " ") });
  }

  function lineBreak() {
    if (gap === "\n") endParagraph();
    else gap = "\n";
  }

  function words(line: string) {
    const trimmed = line.trim();
    if (/^\s/.test(line)) gap ||= " ";
    if (trimmed === "") return;
    addText(inlineParent(), trimmed);
    if (line.trimEnd() !== line) gap = " ";
  }

  /** Adds at most `room` characters, and returns how many it added. */
  function text(whole: string, room: number): number {
    const value = (code ? whole : whole.replace(keepsLineEnds ? /[ \t]+/g : /[ \t\r\n]+/g, " ")).slice(0, room);
    if (code) code.value += value;
    else {
      for (const [index, line] of value.split("\n").entries()) {
        if (index > 0) lineBreak();
        words(line);
      }
    }
    return value.trim().length;
  }

  function openBlock(name: string) {
    if (name === "li" && blocks.at(-1)?.name === "li") blocks.pop();
    if (blocks.length >= MAX_NESTING) return;
    if (name === "li" && blocks.at(-1)?.node.type !== "list") openBlock("ul");
    const node =
      name === "blockquote"
        ? addBlock({ type: "blockquote", children: [] })
        : name === "li"
          ? addBlock({ type: "listItem", spread: false, children: [] })
          : addBlock({ type: "list", ordered: name === "ol", spread: false, children: [] });
    blocks.push({ name, node });
  }

  function open(name: string, url: string | undefined) {
    const type = MARK_TYPES.get(name);
    if (code) code.value += name === "br" ? "\n" : "";
    else if (CODE.test(name)) {
      if (name === "pre") endParagraph();
      code = { name, value: "" };
    } else if (type) {
      const isUsable = (type !== "link" || url) && !marks.some((mark) => mark.type === type);
      if (isUsable) marks.push({ name, type, url: url ?? "" });
    } else if (name === "br") lineBreak();
    else if (/^(tr|dt|dd)$/.test(name)) gap = "\n";
    else if (name === "td" || name === "th") gap ||= " ";
    else if (name === "q") words("“");
    else if (/^(blockquote|ul|ol|li)$/.test(name)) {
      endParagraph();
      openBlock(name);
    } else if (PARAGRAPH.test(name)) {
      endParagraph();
      headingDepth = /^h\d$/.test(name) ? (Number(name[1]) as Heading["depth"]) : undefined;
    }
  }

  function close(name: string) {
    if (code && name !== code.name && (code.name === "pre" || !PARAGRAPH.test(name))) return;
    endCode();
    const mark = marks.findIndex((open) => open.name === name);
    const block = blocks.findLastIndex((open) => open.name === name);
    if (mark >= 0) marks.length = mark;
    if (block >= 0) blocks.length = block;
    if (name === "q") words("”");
    if (block < 0 && !PARAGRAPH.test(name)) return;
    endParagraph();
    headingDepth = undefined;
  }

  function finish(): Root {
    endCode();
    protectBareLinks(root);
    return root;
  }

  return { open, close, text, finish };
}

/** An escape inside a bare address would end the link, so addresses are written as they are. */
function protectBareLinks(parent: Parents): void {
  if (parent.type === "link") return;
  (parent.children as Nodes[]) = parent.children.flatMap((node): Nodes[] => {
    if ("children" in node) protectBareLinks(node);
    if (node.type !== "text" || !node.value.includes("://")) return [node];
    const parts = node.value.split(BARE_LINK);
    return parts.flatMap((value, index): PhrasingContent[] =>
      value ? [{ type: index % 2 ? "html" : "text", value }] : [],
    );
  });
}
