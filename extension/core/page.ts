import { cleanTitle } from "../../shared/contracts/text.ts";

/** What the person asked to reweb, as the browser gave it. */
export interface Page {
  url: string;
  title: string | null;
  selection: string;
}

/** A page that is busy, or shows a dialog, runs no script. It is then rewebbed without its selection. */
const SCRIPT_PATIENCE_MS = 5000;

export async function pageInTab(tab: chrome.tabs.Tab | undefined): Promise<Page> {
  const url = tab?.url ?? "";
  if (tab?.id === undefined || !/^https?:/.test(url)) return { url, title: null, selection: "" };
  const seen = await Promise.race([
    chrome.scripting
      .executeScript({ target: { tabId: tab.id }, injectImmediately: true, func: lookAtPage })
      .then(([frame]) => frame?.result)
      // Browsers let no script into their stores and PDF viewers.
      .catch(() => undefined),
    new Promise<undefined>((resolve) => setTimeout(resolve, SCRIPT_PATIENCE_MS)),
  ]);
  // A tab without a title shows its address instead.
  const titled = seen?.titled ?? !url.replace(/\/$/, "").endsWith(tab.title ?? "");
  return { url, title: titled ? cleanTitle(tab.title ?? "") : null, selection: seen?.selection ?? "" };
}

/** Runs in the page. What is selected in a form's field is the person's typing, and no quote. */
function lookAtPage() {
  const typing = document.activeElement?.matches("input, textarea");
  return { titled: document.title !== "", selection: typing ? "" : String(getSelection() ?? "").slice(0, 20_000) };
}

/** Returns the address of a popup for this page. It works once, so a window that is restored publishes nothing. */
export async function handOver(page: Page): Promise<string> {
  const id = crypto.randomUUID();
  await chrome.storage.session.set({ [id]: page });
  return chrome.runtime.getURL(`popup.html?page=${id}`);
}

export async function takeOver(id: string): Promise<Page | undefined> {
  const stored = await chrome.storage.session.get<Record<string, Page>>(id);
  await chrome.storage.session.remove(id);
  return stored[id];
}
