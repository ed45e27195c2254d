import { Problem, type ProblemStatus } from "../../shared/contracts/problem.ts";
import type { Commands } from "../background/commands.ts";

export type Reply = { result?: unknown; error?: string; problem?: { status: ProblemStatus; code: string } };

/** Runs a command in the background worker, which is the only writer of the state and outlives the popup. */
export async function sendCommand<Name extends keyof Commands>(
  name: Name,
  ...args: Parameters<Commands[Name]>
): Promise<Awaited<ReturnType<Commands[Name]>>> {
  const reply: Reply = await chrome.runtime.sendMessage({ name, args });
  if (reply.problem) throw new Problem(reply.problem.status, reply.problem.code, reply.error ?? "");
  if (reply.error !== undefined) throw new Error(reply.error);
  return reply.result as Awaited<ReturnType<Commands[Name]>>;
}
