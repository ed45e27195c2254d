import { Problem } from "../contracts/problem.ts";
import { bareHost } from "./domain.ts";
import { cleanLink } from "./link.ts";

/** The bare host that a person means by a host name or by any link to it. */
export function parseHost(input: string): string {
  try {
    return bareHost(cleanLink(input));
  } catch {
    throw new Problem(422, "host_invalid", "That is not a host name. Give one like example.com.");
  }
}
