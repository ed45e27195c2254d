import type { VotingRules } from "../../../../shared/links/voters.ts";

/** A public entry with an http(s) link, as the file has it: the link is not cleaned, and no limit is applied. */
export type Entry = {
  url: string;
  title: string | null;
  note: string | null;
  tags: string[];
  via: string | null;
  at: string | null;
  /** The path of its folder, joined with "/". */
  folder?: string;
  /** In a feed, the entry's guid. */
  entry_id?: string;
  /** The entry's own page, where `url` is another. */
  post_url?: string;
  /** In reweb's own formats, the whole address behind `via`. */
  via_url?: string;
};

/** Which link a feed's entry is about: the one that it points to, or the first outside link in its text. */
export type LinkChoice = "entry" | "body";

/** An entry as a format's reader finds it: unchecked, and possibly private. */
export type RawEntry = {
  /** The entry's position for error messages, such as "row 7". By default, its number in the file. */
  place?: string;
  private?: boolean;
  /** Keep the title, note and tags exactly as written, without trimming. */
  exact?: boolean;
  url?: string;
  title?: string;
  note?: string;
  tags?: string[];
  via?: string;
  date?: string;
  folder?: string;
  entry_id?: string;
  post_url?: string;
  via_url?: string;
};

/** Takes a file's text piece by piece, with LF as the only line end. */
export type Reader = { write(chunk: string): void | Promise<void>; end(): void | Promise<void> };

export type ReadContext = {
  link: LinkChoice;
  /** Where a feed was fetched from, without a user or password. It is the base of relative links. */
  address?: string;
  /** Tells the tenants of a shared host apart. */
  voting: VotingRules;
  warn(sentence: string): void;
  /** Lets other requests run, and throws once the file has used up its time. */
  pause(): Promise<void>;
};

export type ImportFormat = { name: string; open(emit: (raw: RawEntry) => void, context: ReadContext): Reader };

/** Readers cut any text at this length. It is above every limit, so a cut text is still seen to be too long. */
export const MAX_TEXT_LENGTH = 100_000;

export const MAX_TAGS = 1000;

export const MAX_FOLDER_LENGTH = 500;

export function folderPath(parent: string | undefined, name: string): string {
  return [parent, name.slice(0, MAX_FOLDER_LENGTH).trim()].filter(Boolean).join("/").slice(0, MAX_FOLDER_LENGTH);
}

export function appendCapped(text: string, more: string): string {
  return text.length < MAX_TEXT_LENGTH ? text + more.slice(0, MAX_TEXT_LENGTH) : text;
}
