import { pageKey } from "../../shared/links/page-key.ts";
import type { Words } from "../core/note-and-tags.ts";

/** Unsaved words, and the saved ones that they began as. */
export interface Draft {
  base: Words;
  typed: Words;
}

const nameOf = (url: string) => `draft:${pageKey(url)}`;

export async function readDraft(url: string): Promise<Draft | undefined> {
  return (await chrome.storage.local.get<Record<string, Draft>>(nameOf(url)))[nameOf(url)];
}

/** Only the popup writes drafts, and at once: it gets no time to do so when it closes. The browser keeps the order. */
export function keepDraft(url: string, draft: Draft | undefined): Promise<void> {
  return draft ? chrome.storage.local.set({ [nameOf(url)]: draft }) : chrome.storage.local.remove(nameOf(url));
}
