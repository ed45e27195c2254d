import { readFileSync } from "node:fs";
import { SCHEMAS } from "../../cli/server/schemas.ts";
import { sha256 } from "../../shared/contracts/digest.ts";

export const DUMP = new URL("fixtures/first-format.sql", import.meta.url);
export const MANIFEST = new URL("fixtures/first-format.json", import.meta.url);

export const PUBLIC_URL = "https://reweb.example";
export const SHARED_PAGE = "https://pages.example/tides";

export interface Manifest {
  /** The digest of each migration that the dump has had. */
  migrations: Record<string, string>;
  /** What the API said just before the dump, asked with the key of a sample site or with none. */
  answers: { site?: string; path: string; status: number; body: object }[];
}

export function sampleKey(site: string): string {
  return `reweb_sample_key_of_${site}`;
}

export function migrationDigests(): Record<string, string> {
  return Object.fromEntries(
    SCHEMAS.flatMap(({ service, migrations }) =>
      migrations.map((file) => [`${service}/${file.pathname.split("/").at(-1)}`, sha256(readFileSync(file, "utf8"))]),
    ),
  );
}
