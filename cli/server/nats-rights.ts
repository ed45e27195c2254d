import { missingRights } from "../../shared/events/nats/rights.ts";
import { EXIT, Failure } from "../failure.ts";

/** With too few rights, reweb would acknowledge writes that never show. */
export async function requireNatsRights(servers: URL[], replicas: number): Promise<void> {
  const missing = await missingRights(servers, "start", replicas);
  if (missing.length === 0) return;

  const lines = [
    "The user in NATS_URL has no permission to:",
    ...missing.map((right) => `  ${right}`),
    '"reweb start" runs every service as that one user. Give it the rights in docs/settings.md, or unset NATS_URL.',
  ];
  throw new Failure(lines.join("\n"), EXIT.usage);
}
