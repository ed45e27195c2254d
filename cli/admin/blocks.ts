import { listBlocks } from "../../services/ingest/moderation/blocks.ts";
import type { Admin } from "./instance.ts";
import { type ListOptions, printList, row } from "./output.ts";

export async function run({ sql }: Admin, options: ListOptions): Promise<void> {
  printList(await listBlocks(sql), options, "Nothing is blocked.", ({ kind, target, blocked_at, reason }) =>
    row(kind, target, blocked_at, reason),
  );
}
