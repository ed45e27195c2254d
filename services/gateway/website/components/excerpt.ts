import { decodeHTML } from "entities";
import { h } from "hastscript";
import { cut, oneLine } from "../../../../shared/contracts/text.ts";
import { noteHtml } from "../../../../shared/html/note.ts";
import { wordsOf } from "../languages.ts";
import type { ListedNote } from "./note-budget.ts";

const EXCERPT_LENGTH = 280;
const HTML_READ = 2000;

/** Also matches a tag or a character reference that the end of the text cuts short. */
const MARKUP = /<(?:[^>"]|"[^"]*"?)*>?|&[#\w]*$/g;
/** The cut may have gone through it. Text that is written without spaces keeps its end. */
const LAST_WORD = / \S{0,30}$/;

/** A note's first words as plain text, found without building its tree. */
export function firstWords({ note, noteHtml: html }: ListedNote): string {
  const start = html?.slice(0, HTML_READ) ?? noteHtml(cut(note, EXCERPT_LENGTH));
  return cut(oneLine(decodeHTML(start.replace(MARKUP, ""))), EXCERPT_LENGTH).trimEnd();
}

/** Stands in for a note, which is whole at `href`. */
export function excerpt(note: ListedNote, href: string, words = firstWords(note)) {
  const start = h("span.p-summary", `${words.replace(LAST_WORD, "")}…`);
  return h("p.note", wordsOf(note.siteUrl), start, " ", h("a", { href, lang: "en" }, "Read the whole note"));
}
