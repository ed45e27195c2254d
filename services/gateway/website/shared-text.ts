/** A link in running text, with any punctuation that follows it. */
const LINK_CANDIDATE = /(https?:\/\/[^\s<>"“”«»。、，（）「」]+)/i;

/** Punctuation after a link belongs to the sentence, except a bracket that the link opened. */
export function firstLink(text: string): string {
  const link = LINK_CANDIDATE.exec(text)?.[0] ?? "";
  const surplus = (open: string, close: string) => link.split(close).length - link.split(open).length;
  const unopened = new Map([
    [")", surplus("(", ")")],
    ["]", surplus("[", "]")],
  ]);
  let end = link.length;
  for (; end > 0; end--) {
    const last = link.charAt(end - 1);
    const extra = unopened.get(last) ?? 0;
    if (extra > 0) unopened.set(last, extra - 1);
    else if (!".,;:!?'’…".includes(last)) break;
  }
  return link.slice(0, end);
}

/** Takes `link` out of `text` where the rest still reads well. In the middle of a sentence, it stays. */
export function withoutLink(text: string, link: string): string {
  const start = link === "" ? -1 : text.indexOf(link);
  if (start < 0) return text;
  let [before, after] = [text.slice(0, start), text.slice(start + link.length)];

  const labelStart = before.lastIndexOf("[");
  if (before.endsWith("](") && after.startsWith(")") && labelStart >= 0) {
    return before.slice(0, labelStart) + before.slice(labelStart + 1, -2) + after.slice(1);
  }

  const isBracketed = ["()", "<>", "[]", "“”", '""'].includes(before.slice(-1) + after.charAt(0));
  if (isBracketed) [before, after] = [before.slice(0, -1), after.slice(1)];
  const lineBefore = before.slice(before.lastIndexOf("\n") + 1).trim();
  const [lineAfter = ""] = after.split("\n", 1);
  if (lineBefore === "") return before + after.replace(/^[ \t.,;:–—-]*\n?/, "");
  if (/[\p{L}\p{N}]/u.test(lineAfter)) return isBracketed ? before.trimEnd() + after : text;
  return before.trimEnd().replace(/\s?[:：–—-]$/, "") + after;
}
