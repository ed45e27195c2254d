import type { Queryable } from "../../../shared/database/connect.ts";

type Action = "ban" | "unban" | "hide" | "unhide" | "block" | "unblock" | "remove" | "dismiss" | "invite" | "uninvite";

interface RecordedAction {
  at: Date;
  action: Action;
  target: string;
  reason: string | null;
}

/** Adds to the record of what the operator did. */
export async function recordAction(
  sql: Queryable,
  action: Action,
  target: string,
  reason: string | null,
): Promise<void> {
  await sql`insert into ingest.operator_actions (action, target, reason) values (${action}, ${target}, ${reason})`;
}

/** Newest first. */
export function listActions(sql: Queryable, limit: number): Promise<RecordedAction[]> {
  return sql<RecordedAction[]>`
    select at, action, target, reason from ingest.operator_actions order by id desc limit ${limit}`;
}
