import { send } from "../core/api.ts";
import { createBadge, type Toolbar } from "../core/badge.ts";
import { fetchCount } from "../core/count.ts";
import { store } from "./store.ts";

const compact = new Intl.NumberFormat("en", { notation: "compact" });

const toolbar: Toolbar = {
  async tabs() {
    return (await chrome.tabs.query({})).flatMap(({ id, url, active, incognito }) =>
      id === undefined ? [] : [{ id, active, url: incognito ? undefined : url }],
    );
  },
  async showWaiting(waiting) {
    await chrome.action.setBadgeBackgroundColor({ color: waiting ? "#9a5b00" : "#333f3e" });
    await chrome.action.setTitle({ title: `Reweb this page${waiting ? ` (${waiting} waiting)` : ""}` });
    await chrome.action.setBadgeText({ text: waiting ? `${waiting}…` : "" });
  },
  async showCount(tabId, count) {
    // Null clears the tab's own badge, so the global one shows. Chrome's types do not allow null.
    const text = (count ? compact.format(count) : null) as string;
    // The tab may have closed.
    await chrome.action.setBadgeText({ tabId, text }).catch(() => {});
  },
};

export const refreshBadge = createBadge(toolbar, store.read, (server, url) => fetchCount(send, server, url));
