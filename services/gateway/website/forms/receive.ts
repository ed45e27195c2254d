import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { readBytes } from "../../../../shared/http/input.ts";
import { type Context, isUpload } from "../context.ts";
import type { TakeTurn } from "../turns.ts";

const ADVICE = "Go back and shorten what you typed.";
const BODY_LIMIT = { bytes: 1024 * 1024, ms: 30_000, advice: ADVICE };
const LARGE_BODY_BYTES = 4096;

/** The form with most fields is an import's preview, which has a box for each of up to 5,000 folders. */
const MOST_FIELDS = 6000;

/** What HTML writes as a reference of up to six bytes, such as `&quot;`. */
const ESCAPED = /["&'<`\0]/g;
const ESCAPE_BYTES = 6;

/**
 * A refused form is shown again, so this bounds its size in a page. Any 50,000 characters fit, and so do the longer
 * but plain lists and drafts that our forms carry in hidden fields.
 */
const MOST_BYTES_SHOWN = 50_000 * ESCAPE_BYTES;

export async function receiveForm({ request, url }: Context, takeTurn: TakeTurn): Promise<URLSearchParams> {
  if (isUpload(request)) return url.searchParams;
  const bytes = await readBytes(request, BODY_LIMIT);
  if (bytes.length > LARGE_BODY_BYTES) await takeTurn();

  const body = new TextDecoder().decode(bytes);
  if (body.split("&", MOST_FIELDS + 1).length > MOST_FIELDS) throw tooMuch();
  const form = new URLSearchParams(body);
  if (!fitsInPage([...form].flat().join(""))) throw tooMuch();
  return form;
}

function fitsInPage(text: string): boolean {
  const room = MOST_BYTES_SHOWN - Buffer.byteLength(text);
  return room >= 0 && (text.match(ESCAPED)?.length ?? 0) * (ESCAPE_BYTES - 1) <= room;
}

function tooMuch(): Problem {
  const limit = `A note may have ${LIMITS.note.toLocaleString("en")} characters.`;
  return new Problem(
    413,
    "too_large",
    `That is far more than any form takes, so nothing was saved. ${ADVICE} ${limit}`,
  );
}
