/** A link in running text, with any punctuation that follows it. */
const LINK_CANDIDATE = /https?:\/\/[^\s<>"“”«»。、，（）「」]+/i;

/** Markdown's marks for emphasis and code, where they can open a span. */
const OPENING_MARKS = /(?<![a-z\d])[*_~`]/gi;

const BRACKETS = ["()", "<>", "[]", "“”", '""'];
const MARKS = ["**", "__", "~~", "``"];

/** Of a Markdown link whose label is an address too, this gives the destination. */
export function firstLink(text: string): string {
  const link = findLink(text);
  const after = text.slice(text.indexOf(link) + link.length);
  return /^[^\s[\]]*\]\(<?https?:\/\//i.test(after) ? findLink(after) : link;
}

/** Punctuation after a link belongs to the sentence, and so does whatever closes a bracket or mark from before it. */
function findLink(text: string): string {
  const match = LINK_CANDIDATE.exec(text);
  if (!match) return "";
  const before = text.slice(0, match.index);
  const punctuation = `.,;:!?'’…${before.match(OPENING_MARKS)?.join("") ?? ""}`;
  const [candidate] = match;
  const end = Math.min(unopenedAt(candidate, "(", ")"), unopenedAt(candidate, "[", "]"));
  // A bracket that nothing opened is part of the link, unless only punctuation follows.
  const isLast = trimEnd(candidate, `${punctuation})]`).length <= end;
  const closesOuter = before.includes(candidate.charAt(end) === ")" ? "(" : "[");
  return trimEnd(isLast || closesOuter ? candidate.slice(0, end) : candidate, punctuation);
}

/** The position of the first `close` that has no `open` before it, or else the text's length. */
function unopenedAt(text: string, open: string, close: string): number {
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    if (text[index] === open) depth++;
    if (text[index] === close && --depth < 0) return index;
  }
  return text.length;
}

function trimEnd(text: string, characters: string): string {
  let end = text.length;
  while (end > 0 && characters.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/** Takes `link` out of `text` where the rest still reads well. In the middle of a sentence, it stays. */
export function withoutLink(text: string, link: string): string {
  if (link === "") return text;
  for (const ending of [`](${link})`, `](<${link}>)`]) {
    const labelEnd = text.indexOf(ending);
    const labelStart = labelEnd < 0 ? -1 : text.lastIndexOf("[", labelEnd);
    if (labelStart < 0) continue;
    const label = text.slice(labelStart + 1, labelEnd);
    const plain = text.slice(0, labelStart) + label + text.slice(labelEnd + ending.length);
    return label === link ? withoutBareLink(plain, link) : plain;
  }
  return withoutBareLink(text, link);
}

function withoutBareLink(text: string, link: string): string {
  const start = text.indexOf(link);
  if (start < 0) return text;
  let [before, after] = [text.slice(0, start), text.slice(start + link.length)];

  const enclosing = () => before.slice(-1) + after.charAt(0);
  let isBracketed = false;
  while (BRACKETS.includes(enclosing()) || MARKS.includes(enclosing())) {
    isBracketed ||= BRACKETS.includes(enclosing());
    [before, after] = [before.slice(0, -1), after.slice(1)];
  }
  // People put a space between a link and the punctuation after it.
  after = after.replace(/^[ \t]+(?=[.,!?…。]+(\s|$))/, "");

  const lineBefore = before.slice(before.lastIndexOf("\n") + 1).trim();
  const [lineAfter = ""] = after.split("\n", 1);
  if (lineBefore === "") return before + after.replace(/^[ \t.,;:–—-]*\n?/, "");
  if (/[\p{L}\p{N}]/u.test(lineAfter)) return isBracketed ? before.trimEnd() + after : text;
  return before.trimEnd().replace(/\s?[:：–—-]$/, "") + after;
}
