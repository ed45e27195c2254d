import { expect } from "vitest";
import { siteName } from "../../shared/links/site.ts";
import type { Member } from "./client.ts";

export function nameOf({ siteUrl }: Member): string {
  return siteName(siteUrl);
}

export async function follow(follower: Member, ...sites: Member[]): Promise<void> {
  for (const { siteUrl } of sites) {
    const { status, text } = await follower.post("/api/follows", { site_url: siteUrl });
    expect(status, text).toBe(201);
  }
}
