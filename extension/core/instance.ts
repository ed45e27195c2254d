import type { InstanceInfo } from "../../shared/contracts/instance.ts";
import type { Send } from "./api.ts";

/** Gives undefined if the server cannot be reached, or is too old to describe itself. */
export async function fetchInstance(send: Send, server: string): Promise<InstanceInfo | undefined> {
  const answer = await send<InstanceInfo>({ server }, "GET", "/api/instance").catch(() => undefined);
  return typeof answer?.body.joining === "string" ? answer.body : undefined;
}
