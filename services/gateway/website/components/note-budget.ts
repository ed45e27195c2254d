/** A note in a list. Feeds give its HTML, and ingest does not. */
export interface ListedNote {
  siteUrl: string;
  note: string;
  noteHtml?: string;
}

/** Whether a note of the list is shown as an excerpt. */
export type IsCut = (note: ListedNote) => boolean;

// Costs are in characters: these take about as long to parse and write out as that much plain text.
const TAG_COST = 40;
const ESCAPE_COST = 5;

/** What every note may cost: several paragraphs, with links and a list. */
const ALLOWANCE = 4000;
/** What a list's notes may cost together, beyond their allowances. */
const LIST_BUDGET = 100_000;

/**
 * Chooses the notes that a list cannot afford, without parsing any. The budget goes first to the member who would have
 * used least of it, and to each member's cheapest notes, so nobody's long notes take another's share.
 */
export function budgetNotes(notes: ListedNote[]): IsCut {
  const usedBy = new Map<string, number>();
  const claims = notes
    .map((note) => ({ note, excess: costOf(note) - ALLOWANCE }))
    .filter(({ excess }) => excess > 0)
    .sort((a, b) => a.excess - b.excess)
    .map(({ note, excess }) => {
      const used = (usedBy.get(note.siteUrl) ?? 0) + excess;
      usedBy.set(note.siteUrl, used);
      return { note, excess, used };
    })
    .sort((a, b) => a.used - b.used);

  const cut = new Set<ListedNote>();
  let left = LIST_BUDGET;
  for (const { note, excess } of claims) {
    if (excess > left) cut.add(note);
    else left -= excess;
  }
  return (note) => cut.has(note);
}

function costOf({ note, noteHtml: html }: ListedNote): number {
  if (html === undefined) return markdownCost(note);
  return html.length + TAG_COST * countOf("<", html) + ESCAPE_COST * countOf("&", html);
}

/** An estimate of what the note's HTML would cost. */
function markdownCost(note: string): number {
  const marks = note.match(/[\n*_[\]>`#]|:\/\/|www\.|(?<!\S)(?:[-+]|\d+[.)])(?!\S)/gi)?.length ?? 0;
  const escapes = countOf("&", note) + countOf("<", note);
  // A link that is defined once is written out wherever it is referred to.
  const definitions = /\]:.*/s.exec(note)?.[0].length ?? 0;
  return note.length + TAG_COST * marks + 2 * ESCAPE_COST * escapes + definitions * countOf("[", note);
}

function countOf(character: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}
