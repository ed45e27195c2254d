import { pageKey } from "../../shared/links/page-key.ts";
import type { NoteAndTags } from "../core/note-and-tags.ts";

/** What was typed in the popup and not saved, and the saved note and tags that it started from. */
export interface UnsavedEdit {
  base: NoteAndTags;
  typed: NoteAndTags;
  /** The saved note was changed elsewhere after the typing began, so the form shows both. */
  conflict?: boolean;
}

const storageKey = (url: string) => `draft:${pageKey(url)}`;

export async function readUnsavedEdit(url: string): Promise<UnsavedEdit | undefined> {
  return (await chrome.storage.local.get<Record<string, UnsavedEdit>>(storageKey(url)))[storageKey(url)];
}

/** Called on every keystroke, since a popup cannot run code as it closes. The browser keeps writes in order. */
export function storeUnsavedEdit(url: string, unsavedEdit: UnsavedEdit | undefined): Promise<void> {
  return unsavedEdit
    ? chrome.storage.local.set({ [storageKey(url)]: unsavedEdit })
    : chrome.storage.local.remove(storageKey(url));
}
