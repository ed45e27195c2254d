import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { readSettings } from "../service/settings.ts";
import { listen } from "./server.ts";
import { MAX_UNREAD_BYTES } from "./unread-answers.ts";

// Larger than the kernel's buffers take, and small enough that two may wait.
const ANSWER = new Uint8Array(0.4 * MAX_UNREAD_BYTES);

it("cuts off the client that leaves the most unread, and lets a slow reader finish", async () => {
  const listener = await listen(readSettings({ PORT: "0", HOST: "127.0.0.1", REWEB_TRUSTED_PROXIES: "127.0.0.1" }));
  listener.attach({ handle: () => new Response(ANSWER), ready: async () => true, stop: async () => {} });
  onTestFinished(() => listener.drain(0));

  async function askWithoutReading(client: string): Promise<IncomingMessage> {
    const [response] = await once(
      get(listener.url, { agent: false, headers: { "x-forwarded-for": client } }),
      "response",
    );
    return response;
  }
  const isWhole = (response: IncomingMessage) =>
    buffer(response).then(
      ({ length }) => length === ANSWER.length,
      () => false,
    );

  const slow = await askWithoutReading("198.51.100.1");
  const hoarded = await Promise.all([1, 2, 3, 4, 5, 6].map((host) => askWithoutReading(`2001:db8::${host}`)));
  // The server shares this process's timers, so its check comes first.
  await sleep(300);
  expect((await Promise.all(hoarded.map(isWhole))).filter(Boolean)).toHaveLength(1);
  expect(await isWhole(slow)).toBe(true);
});
