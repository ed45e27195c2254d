import type { Admin } from "./instance.ts";

/** A command's file. After `admin`, `run` gets the command's arguments in order, and then its options. */
export interface AdminCommand<Args extends unknown[]> {
  run(admin: Admin, ...args: Args): Promise<void>;
}

/** Makes the action that loads a command's file and runs it. */
export type ToAction = <Args extends unknown[]>(
  load: () => Promise<AdminCommand<Args>>,
) => (...args: Args) => Promise<void>;
