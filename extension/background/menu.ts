import { pageInTab, stashPage } from "../core/page.ts";

const WEB_URLS = ["http://*/*", "https://*/*"];

export async function createMenu(): Promise<void> {
  // Firefox for Android has no context menu.
  if (!chrome.contextMenus) return;
  await chrome.contextMenus.removeAll();
  chrome.contextMenus.create({ id: "link", title: "Reweb this link", contexts: ["link"], targetUrlPatterns: WEB_URLS });
  chrome.contextMenus.create({
    id: "page",
    title: "Reweb this page",
    contexts: ["page", "selection"],
    documentUrlPatterns: WEB_URLS,
  });
}

/** Opens the popup as a window, so that a menu click gets the same warning, editor and undo as a toolbar click. */
export async function onMenuClick(info: chrome.contextMenus.OnClickData, tab?: chrome.tabs.Tab): Promise<void> {
  // The tab's title and selection are not the linked page's. The server fetches its title.
  const page =
    info.menuItemId === "link" ? { url: info.linkUrl ?? "", title: null, selection: "" } : await pageInTab(tab);
  await chrome.windows.create({ url: await stashPage(page), type: "popup", width: 400, height: 560 });
}
