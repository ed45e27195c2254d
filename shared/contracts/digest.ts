import { hash } from "node:crypto";
import { pageKey } from "../links/page-key.ts";

export function sha256(content: string | Uint8Array): string {
  return hash("sha256", content, "hex");
}

export function pageId(link: string): string {
  return sha256(pageKey(link));
}
