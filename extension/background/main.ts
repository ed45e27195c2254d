import { Problem } from "../../shared/contracts/problem.ts";
import { errorMessage } from "../core/api.ts";
import type { Reply } from "../core/messages.ts";
import { onStateChange } from "../core/state.ts";
import { type Commands, commands } from "./commands.ts";
import { createMenu, onMenuClick } from "./menu.ts";
import { flushQueue } from "./queue.ts";
import { store } from "./store.ts";
import { refreshBadge } from "./toolbar.ts";

/** The server's counts follow a write within 2 seconds. */
const COUNT_DELAY_MS = 2500;

chrome.runtime.onMessage.addListener(
  ({ name, args }: { name: keyof Commands; args: unknown[] }, sender, reply: (reply: Reply) => void) => {
    if (!sender.url?.startsWith(chrome.runtime.getURL(""))) return false;
    (commands[name] as (...args: unknown[]) => Promise<unknown>)(...args).then(
      (result) => reply({ result }),
      (error) => {
        const problem = error instanceof Problem ? { status: error.status, code: error.code } : undefined;
        reply({ error: errorMessage(error), problem });
      },
    );
    return true;
  },
);

chrome.runtime.onInstalled.addListener(async ({ reason }) => {
  await createMenu();
  await flushQueue();
  if (reason === "install" && !(await store.read()).account) await chrome.runtime.openOptionsPage();
});
chrome.runtime.onStartup.addListener(() => Promise.all([createMenu(), flushQueue()]));
chrome.contextMenus?.onClicked.addListener(onMenuClick);
chrome.alarms.onAlarm.addListener(flushQueue);
addEventListener("online", flushQueue);

onStateChange(() => refreshBadge());
chrome.storage.local.onChanged.addListener(({ outcomes }) => {
  if (outcomes) setTimeout(() => refreshBadge({ recount: true }), COUNT_DELAY_MS);
});
chrome.tabs.onActivated.addListener(() => refreshBadge());
chrome.tabs.onUpdated.addListener((_id, { url, status }) => void ((url || status) && refreshBadge()));
chrome.permissions.onRemoved.addListener(async () => {
  if (!(await chrome.permissions.contains({ permissions: ["tabs"] }))) await commands.showCounts(false);
});
void refreshBadge();
