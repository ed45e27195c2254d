import { oneLine } from "../../shared/contracts/text.ts";

export interface ReasonOption {
  reason?: string;
}

/** The `--reason` of a command, as it is recorded. */
export function reasonIn({ reason = "" }: ReasonOption): string | null {
  return oneLine(reason) || null;
}
