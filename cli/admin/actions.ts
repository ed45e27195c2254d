import { listActions } from "../../services/ingest/moderation/actions.ts";
import type { Admin } from "./instance.ts";
import { type ListOptions, printList, row } from "./output.ts";

export async function run({ sql }: Admin, options: ListOptions & { limit: number }): Promise<void> {
  const actions = await listActions(sql, options.limit);
  printList(actions, options, "No action is recorded.", ({ at, action, target, reason }) =>
    row(at, action, target, reason),
  );
}
