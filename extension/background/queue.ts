import { send } from "../core/api.ts";
import { takingTurns } from "../core/mutex.ts";
import { createQueue } from "../core/queue.ts";
import { store } from "./store.ts";

const ALARM = "send";
const inTurn = takingTurns();

export const queue = createQueue(store, send);

/** An alarm rings for as long as something can be sent, since nothing else would wake a worker that has ended. */
function setAlarm(): Promise<void> {
  return inTurn(async () => {
    const { account, queue } = await store.read();
    const wanted = account && !account.revoked && queue.some(({ trouble }) => !trouble?.refused);
    if (!wanted) await chrome.alarms.clear(ALARM);
    else if (!(await chrome.alarms.get(ALARM))) await chrome.alarms.create(ALARM, { periodInMinutes: 1 });
  });
}

export async function sendWaiting(): Promise<void> {
  await setAlarm();
  await queue.flush();
  await setAlarm();
}
