import { listInvites } from "../../services/identity/joining/invites.ts";
import type { Admin } from "./instance.ts";
import { type ListOptions, printList, row } from "./output.ts";

export async function run({ sql }: Admin, options: ListOptions): Promise<void> {
  printList(await listInvites(sql), options, "No invite can be used.", ({ id, uses, uses_left, expires_at }) =>
    row(id, `${uses_left} of ${uses} left`, `until ${expires_at.toISOString()}`),
  );
}
