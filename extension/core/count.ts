import { cleanLink } from "../../shared/links/link.ts";
import { looksPrivate } from "../../shared/links/looks-private.ts";
import { KEY_VERSION, pageKey } from "../../shared/links/page-key.ts";
import type { Send } from "./api.ts";

const PREFIX_DIGITS = 4;

/** How many sites reweb a page, or 0 if that cannot be known. The server is told neither the page nor who asks. */
export async function fetchCount(send: Send, server: string, url: string): Promise<number> {
  try {
    const link = cleanLink(url);
    if (looksPrivate(link)) return 0;
    const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(pageKey(link)));
    const id = Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
    const path = `/api/url/counts?prefix=${id.slice(0, PREFIX_DIGITS)}`;
    const { body } = await send<{ key_version: number; counts: Record<string, number> }>({ server }, "GET", path);
    // With another key version, the same id could mean a different page.
    return body.key_version === KEY_VERSION ? Number(body.counts[id] ?? 0) : 0;
  } catch {
    return 0;
  }
}
