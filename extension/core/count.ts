import { cleanLink } from "../../shared/links/link.ts";
import { looksPrivate } from "../../shared/links/looks-private.ts";
import { pageKey } from "../../shared/links/page-key.ts";
import { KEY_VERSION, type KeyVersion, RULES } from "../../shared/links/versions.ts";
import type { Send } from "./api.ts";

const PREFIX_DIGITS = 4;

/** How many sites reweb a page, or 0 if that cannot be known. The server is told neither the page nor who asks. */
export async function fetchCount(send: Send, server: string, url: string): Promise<number> {
  async function ask(version: KeyVersion) {
    const id = await pageIdOf(url, version);
    const path = `/api/url/counts?prefix=${id.slice(0, PREFIX_DIGITS)}&key_version=${version}`;
    const { body } = await send<{ key_version: number; counts: Record<string, number> }>({ server }, "GET", path);
    return { ...body, id };
  }

  try {
    if (looksPrivate(cleanLink(url))) return 0;
    const first = await ask(KEY_VERSION);
    // An older server answers in its own version. With an unknown one, the same id could mean a different page.
    if (!(first.key_version in RULES)) return 0;
    const version = first.key_version as KeyVersion;
    const { id, counts } = first.id === (await pageIdOf(url, version)) ? first : await ask(version);
    return Number(counts[id] ?? 0);
  } catch {
    return 0;
  }
}

async function pageIdOf(url: string, version: KeyVersion): Promise<string> {
  const key = pageKey(cleanLink(url, version), version);
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(key));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
