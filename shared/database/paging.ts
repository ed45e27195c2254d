import { Problem } from "../contracts/problem.ts";

/** A place in a newest-first list. The next page has the rows before this time and id. */
export interface Position {
  at: string;
  id: string;
}

const TOP: Position = { at: "infinity", id: "ffffffff-ffff-ffff-ffff-ffffffffffff" };

export const LOWEST_ID = "00000000-0000-0000-0000-000000000000";

export const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export function cursorAt(at: string | number | Date, id: string): string {
  return Buffer.from(`${new Date(at).getTime()} ${id}`).toString("base64url");
}

export function positionOf(cursor: string | undefined): Position {
  if (cursor === undefined) return TOP;
  const [time = "", id = ""] = Buffer.from(cursor, "base64url").toString().split(" ");
  if (!/^-?\d{1,13}$/.test(time) || !UUID.test(id)) {
    throw new Problem(422, "cursor_invalid", "This cursor is not one that reweb gave. Leave it out to start again.");
  }
  return { at: new Date(Number(time)).toISOString(), id };
}

/** Splits `limit + 1` rows into one page of a list and the cursor of the next. */
export function paged<Row>(rows: readonly Row[], limit: number, cursorOf: (row: Row) => string) {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return { items, next_cursor: rows.length > limit && last !== undefined ? cursorOf(last) : null };
}
