import { cleanTitle } from "../../shared/contracts/text.ts";

/** The page to reweb, as the browser gave it. */
export interface BrowserPage {
  url: string;
  title: string | null;
  selection: string;
}

/** A page that is busy, or shows a dialog, runs no script. It is then rewebbed without its selection. */
const SCRIPT_TIMEOUT_MS = 5000;

export async function pageInTab(tab: chrome.tabs.Tab | undefined): Promise<BrowserPage> {
  const url = tab?.url ?? "";
  if (tab?.id === undefined || !/^https?:/.test(url)) return { url, title: null, selection: "" };
  const seen = await Promise.race([
    chrome.scripting
      .executeScript({ target: { tabId: tab.id }, injectImmediately: true, func: inspectPage })
      .then(([frame]) => frame?.result)
      // Browsers let no script into their stores and PDF viewers.
      .catch(() => undefined),
    new Promise<undefined>((resolve) => setTimeout(resolve, SCRIPT_TIMEOUT_MS)),
  ]);
  // A tab without a title shows its address instead.
  const titled = seen?.titled ?? !url.replace(/\/$/, "").endsWith(tab.title ?? "");
  return { url, title: titled ? cleanTitle(tab.title ?? "") : null, selection: seen?.selection ?? "" };
}

/** Runs in the page. Text selected in a form field is the user's own, so it is not quoted. */
function inspectPage() {
  const typing = document.activeElement?.matches("input, textarea");
  return { titled: document.title !== "", selection: typing ? "" : String(getSelection() ?? "").slice(0, 20_000) };
}

/** Stores the page and returns a popup URL for it. The URL works once, so a restored window publishes nothing. */
export async function stashPage(page: BrowserPage): Promise<string> {
  const id = crypto.randomUUID();
  await chrome.storage.session.set({ [id]: page });
  return chrome.runtime.getURL(`popup.html?page=${id}`);
}

export async function takeStashedPage(id: string): Promise<BrowserPage | undefined> {
  const stored = await chrome.storage.session.get<Record<string, BrowserPage>>(id);
  await chrome.storage.session.remove(id);
  return stored[id];
}
