import MarkdownIt, { type Token } from "markdown-it";
import { MAX_TAGS, type RawEntry } from "../entry.ts";

/** Holds a file's link definitions, such as `[1]: https://example.com/`. */
export type Definitions = Record<string, unknown>;

/** Only this much of a line is searched for its link, which bounds the cost of brackets that never close. */
const MAX_PARSED = 10_000;
const TAGS_COMMENT = /<!--\s*TAGS:([^<>]*)-->/i;
/** What reweb's own export puts after a link. */
const EXPORTED = /^ · (\d{4}-\d\d-\d\d)(?: · via \[[^\]]*\]\((\S+)\))?(?: · \[my post\]\((\S+)\))?(?: · tags: (.*))?$/;

const parser = new MarkdownIt("commonmark", { html: false, maxNesting: 10 });
parser.validateLink = () => true;
parser.normalizeLink = (url) => url;
parser.normalizeLinkText = (url) => url;
// Tokens have no positions, so this rule notes where the first link ends, and skips the rest of the line.
parser.inline.ruler.before("text", "stop_after_link", (state, silent) => {
  if (silent || state.tokens.at(-1)?.type !== "link_close") return false;
  state.env.rest = state.src.slice(state.pos);
  state.pos = state.posMax;
  return true;
});

/** Returns whether the line is a link definition. */
export function readDefinition(line: string, definitions: Definitions): boolean {
  if (!/^ {0,3}\[[^\]]{1,200}\]:\s*<?\w+:/.test(line)) return false;
  parser.parse(line.slice(0, MAX_PARSED), definitions);
  return true;
}

export function plainText(markdown: string): string {
  return textOf(parser.parseInline(markdown.slice(0, MAX_PARSED), {})[0]?.children ?? []);
}

function unescaped(destination: string | undefined): string | undefined {
  return destination && parser.utils.unescapeAll(destination);
}

function textOf(tokens: Token[]): string {
  return tokens.map(({ content }) => content).join("");
}

/** The entry for a line's first Markdown link. What follows the link is its note. */
export function readMarkdownLink(
  line: string,
  definitions: Definitions,
): (RawEntry & { isExported: boolean }) | undefined {
  if (!/[[<]/.test(line)) return undefined;
  const env: Definitions = { ...definitions };
  const tokens = parser.parseInline(line.slice(0, MAX_PARSED), env)[0]?.children ?? [];
  const start = tokens.findIndex(({ type }) => type === "link_open");
  const link = tokens[start];
  if (!link) return undefined;
  const url = String(link.attrGet("href"));
  const before = textOf(tokens.slice(0, start));
  const title = link.markup === "autolink" ? withoutSeparator(before) : textOf(tokens.slice(start));
  const rest = String(env.rest ?? "") + line.slice(MAX_PARSED);

  const [exported, date, via, post, exportedTags] = rest.match(EXPORTED) ?? [];
  if (exported) {
    const addresses = { via: unescaped(via), post_url: unescaped(post) };
    return { url, title, date, ...addresses, tags: plainText(exportedTags ?? "").split(", "), isExported: true };
  }
  const tags = rest.match(TAGS_COMMENT)?.[1]?.split(",", MAX_TAGS);
  const note = rest
    .replace(/<!--[^<>]*-->/g, "")
    .replace(/^[*_]{0,3}\s*([-–—:|,]\s|[.,;]?\s*$)?/, "")
    .replace(/\|\s{0,5}$/, "");
  // After an address in angle brackets, as after a bare one, words are its title.
  if (link.markup === "autolink" && !title) return { url, title: plainText(note), tags, isExported: false };
  return { url, title, tags, note, isExported: false };
}

export function withoutSeparator(label: string): string {
  return label.trim().replace(/\s?[-–—:|]$/, "");
}
