const MAX_QUERY_WORDS = 12;

/** Text that needs only lower case. The grave accent is left out, because people type it as an apostrophe. */
const PLAIN_ASCII = /^[\n -_a-~]*$/;

const APOSTROPHES = /[`´ʹʻʼ‘’‛′＇｀]/g;

/** Signs that decompose into letters, which must not join the word beside them. */
const LETTER_SIGNS = /[™℠℡№\u{1F16A}-\u{1F16C}]/gu;

/** Accents, Hebrew and Arabic vowel points, and invisible characters. Marks that spell, as in Hindi or kana, stay. */
const IGNORED =
  /[\u0300-\u036F\u0591-\u05BD\u05BF\u05C1\u05C2\u05C7\u064B-\u065F\u0670]|\p{Default_Ignorable_Code_Point}/gu;

/** Letters that Unicode does not decompose, as people type them without the key. */
const PLAIN_SPELLINGS: Record<string, string> = { æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ς: "σ" };
const SPECIAL_LETTERS = new RegExp(`[${Object.keys(PLAIN_SPELLINGS).join("")}]`, "g");

/** The form in which searches compare text: without case, accents, character width or the kind of apostrophe. */
export function foldText(text: string): string {
  if (PLAIN_ASCII.test(text)) return text.toLowerCase();
  const unaccented = text
    .replace(APOSTROPHES, "'")
    .replace(LETTER_SIGNS, " $& ")
    .normalize("NFKD")
    .replace(IGNORED, "");
  // The way through upper case turns ß into ss, and ı into i.
  const lowerCase = unaccented.toLowerCase().toUpperCase().toLowerCase();
  return lowerCase.replace(SPECIAL_LETTERS, (letter) => PLAIN_SPELLINGS[letter] ?? letter).normalize("NFC");
}

/** The first 12 words of a search, folded, each once. */
export function queryWords(query: string): string[] {
  const typed = query.trim().split(/\s+/, MAX_QUERY_WORDS);
  return [...new Set(typed.map((word) => foldText(word).trim()))].filter(Boolean);
}

/** Whether each of `queryWords` is somewhere in the text. Parts of words count, so Chinese and Japanese need no spaces. */
export function containsWords(text: string, words: readonly string[]): boolean {
  const folded = foldText(text);
  return words.every((word) => folded.includes(word));
}
