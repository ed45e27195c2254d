import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";

export const MAX_DEPTH = 500;

/** The most characters in what a parser has to hold whole, such as a CSV row or a JSON entry. */
export const MAX_RECORD_LENGTH = 4 * 1024 * 1024;

export function formatUnknown(): Problem {
  const known =
    "bookmarks as HTML or JSON, CSV whose header names a url column, an RSS, Atom or JSON feed, " +
    "or a list of links as plain text or Markdown";
  return new Problem(422, "format_unknown", `This file is in no format that reweb reads. Send ${known}.`);
}

export function fileEmpty(): Problem {
  return new Problem(422, "format_unknown", "The file is empty. Export or download it again.");
}

export function headerMissing(): Problem {
  const advice = "Add a first row that names them, such as url,title,note,tags,date,private.";
  return new Problem(422, "format_unknown", `This table has no header that says what its columns hold. ${advice}`);
}

export function historyRefused(): Problem {
  const detail = "This is a browser's history, which reweb does not import. Export your bookmarks instead.";
  return new Problem(422, "format_unknown", detail);
}

export function passwordsRefused(): Problem {
  const detail =
    "This file holds passwords, so reweb has not imported or kept any of it. Export your bookmarks instead.";
  return new Problem(422, "passwords_refused", detail);
}

export function encodingUnknown(): Problem {
  const advice = "Name one such as utf-8, windows-1252, iso-8859-2 or shift_jis, or leave it out to have it detected.";
  return new Problem(422, "encoding_unknown", `reweb knows no encoding of that name. ${advice}`);
}

export function tooManyBytes(): Problem {
  return tooLarge(`is over ${LIMITS.importBytes / 1024 / 1024} MiB unpacked`);
}

export function tooManyEntries(): Problem {
  return tooLarge(`has more than ${LIMITS.importEntries.toLocaleString("en")} entries`);
}

export function tooLarge(fault: string): Problem {
  return new Problem(413, "too_large", `The file ${fault}. Split it, and import each part.`);
}

export function recordTooLarge(place: string): Problem {
  const detail = `The file's ${place} is too large to be a bookmark, or has a quote that is never closed.`;
  return new Problem(413, "too_large", `${detail} Correct or remove it.`);
}

export function cutOff(evidence: string): Problem {
  return new Problem(422, "file_cut_off", `The file is cut off: ${evidence}. Export or download it again.`);
}

export function damaged(evidence: string, advice = "Export or download it again."): Problem {
  return new Problem(422, "file_damaged", `The file is damaged: ${evidence}. ${advice}`);
}

export function tooDeep(things: string, limit = MAX_DEPTH): Problem {
  const detail = `The file has ${things} nested more than ${limit} deep. Flatten them, and try again.`;
  return new Problem(422, "nesting_too_deep", detail);
}

export function dtdRefused(): Problem {
  const detail =
    "The XML has a DTD, which can define entities. Remove its <!DOCTYPE> and the entities that it defines.";
  return new Problem(422, "dtd_refused", detail);
}
