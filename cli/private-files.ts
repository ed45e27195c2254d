import { randomBytes } from "node:crypto";
import { readFile, rename, writeFile } from "node:fs/promises";

export function hasErrorCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && "code" in error && codes.includes(String(error.code));
}

export async function readIfPresent(path: string): Promise<string | undefined> {
  try {
    return await readFile(path, "utf8");
  } catch (error) {
    if (hasErrorCode(error, "ENOENT", "ESRCH")) return undefined;
    throw error;
  }
}

/** Atomically writes a file that only its owner can read. */
export async function writePrivateFile(path: string, text: string): Promise<void> {
  const draft = `${path}.${randomBytes(6).toString("hex")}.draft`;
  await writeFile(draft, text, { mode: 0o600, flag: "wx", flush: true });
  await rename(draft, path);
}

export async function readOrCreatePassword(path: string): Promise<string> {
  const stored = (await readIfPresent(path))?.trim();
  if (stored) return stored;
  const password = randomBytes(24).toString("hex");
  await writePrivateFile(path, `${password}\n`);
  return password;
}
