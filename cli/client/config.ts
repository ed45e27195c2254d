import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import envPaths from "env-paths";
import { z } from "zod";
import { EXIT, Failure } from "../failure.ts";
import { readIfPresent, writePrivateFile } from "../private-files.ts";

export const Registration = z.object({
  site_url: z.url(),
  token: z.string(),
  tag: z.string(),
  claim: z.string(),
  expires_at: z.string(),
  already_joined: z.boolean(),
  // The previous release sends and saves none of these.
  similar_site: z.string().nullish(),
  moved_to: z.string().nullish(),
  accepts_description: z.boolean().optional(),
});

const PendingClaim = Registration.extend({ server: z.string(), typed_site: z.string() });
export type PendingClaim = z.infer<typeof PendingClaim>;

const Config = z.object({
  account: z.object({ server: z.string(), site_url: z.string(), api_key: z.string() }).optional(),
  pending: z.array(PendingClaim).default([]),
});
type Config = z.infer<typeof Config>;

export function configPath(): string {
  return join(envPaths("reweb", { suffix: "" }).config, "client.json");
}

export async function loadConfig(): Promise<Config> {
  try {
    return Config.parse(JSON.parse((await readIfPresent(configPath())) ?? "{}"));
  } catch (error) {
    const reason = error instanceof Error && "code" in error ? error.code : "it is damaged";
    throw new Failure(`Cannot read ${configPath()} (${reason}). Repair it, or delete it and join again.`, EXIT.usage);
  }
}

export async function updateConfig(change: (config: Config) => Config): Promise<void> {
  const changed = change(await loadConfig());
  try {
    await mkdir(dirname(configPath()), { recursive: true, mode: 0o700 });
    await writePrivateFile(configPath(), `${JSON.stringify(changed, null, 2)}\n`);
  } catch (error) {
    throw new Failure(`Cannot write ${configPath()}: ${(error as Error).message}`);
  }
}
