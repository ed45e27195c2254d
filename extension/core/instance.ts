import type { Send } from "./api.ts";

/** What a server says about itself. */
export interface Instance {
  name: string;
  contact: string | null;
  joining: "open" | "invite" | "closed";
}

/** Gives undefined if the server cannot be reached, or is too old to describe itself. */
export async function fetchInstance(send: Send, server: string): Promise<Instance | undefined> {
  const answer = await send<Instance>({ server }, "GET", "/api/instance").catch(() => undefined);
  return typeof answer?.body.joining === "string" ? answer.body : undefined;
}
