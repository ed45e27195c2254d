import { send } from "../core/api.ts";
import { createMutex } from "../core/mutex.ts";
import { createQueue } from "../core/queue.ts";
import { store } from "./store.ts";

const ALARM = "send";
const withLock = createMutex();

export const queue = createQueue(store, send);

/** Keeps an alarm set while the queue can be sent, since nothing else would restart a stopped service worker. */
function setAlarm(): Promise<void> {
  return withLock(async () => {
    const { account, queue } = await store.read();
    const wanted = account && !account.revoked && queue.some(({ trouble }) => !trouble?.refused);
    if (!wanted) await chrome.alarms.clear(ALARM);
    else if (!(await chrome.alarms.get(ALARM))) await chrome.alarms.create(ALARM, { periodInMinutes: 1 });
  });
}

export async function flushQueue(): Promise<void> {
  await setAlarm();
  await queue.flush();
  await setAlarm();
}
