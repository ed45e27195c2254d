import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { expect, test } from "vitest";
import { describeInstance } from "../../../shared/service/instance.ts";
import { readSettings } from "../../../shared/service/settings.ts";
import { apiClient } from "./api-client.ts";
import { website } from "./main.ts";
import { createTurns, type TakeTurn } from "./turns.ts";

test("a client's large pages wait for each other, and past 16 waiting are refused", async () => {
  const withTurns = createTurns();
  const began: string[] = [];
  const page = (client: string, name: string, isLarge = true) =>
    withTurns(client, async (takeTurn) => {
      if (isLarge) await Promise.all([takeTurn(), takeTurn()]);
      began.push(name);
    });

  const crowd = Promise.allSettled(Array.from({ length: 18 }, (_, n) => page(`2001:db8::${n + 1}`, "crowd")));
  await Promise.all([page("2001:db8::1", "small", false), page("198.51.100.7", "other")]);
  expect(began.toSorted()).toEqual(["crowd", "other", "small"]);
  expect((await crowd).at(-1)).toMatchObject({ reason: { status: 503 } });
});

test("a handful of tabs that open at once are all served, even if each page is slow", async () => {
  const withTurns = createTurns();
  const tab = () => withTurns("::1", (takeTurn) => takeTurn().then(() => sleep(150, "served")));
  expect(await Promise.all(Array.from({ length: 6 }, tab))).toEqual(Array(6).fill("served"));
});

test("a request that fails, or waits for a service, gives up its turn", async () => {
  const withTurns = createTurns();
  const inTurn = (work: () => Promise<string>) => withTurns("::1", (takeTurn) => takeTurn().then(work));
  await expect(inTurn(() => Promise.reject(new Error("broke")))).rejects.toThrow("broke");
  void inTurn(() => new Promise(() => {}));
  expect(await inTurn(async () => "served")).toBe("served");
});

test("only a large answer to a read needs a turn", async () => {
  const refuse: TakeTurn = () => Promise.reject(new Error("no turn"));
  const answering = (length: number) =>
    apiClient(() => Response.json("a".repeat(length)), { requestId: "1", client: "::1" }, undefined, refuse);
  expect(await answering(100_000).get("/")).toHaveLength(100_000);
  expect(await answering(200_000).send("POST", "/")).toHaveLength(200_000);
  await expect(answering(200_000).get("/")).rejects.toThrow("no turn");
});

test.each([
  ["a small form", "/share", "a", false],
  ["a large form", "/share", "a".repeat(5000), true],
  ["a form with a long address", `/share?${"a".repeat(5000)}`, "a", true],
])("of %s sent many times at once, any that is refused can be sent again", async (_, path, note, takesTurns) => {
  const publicUrl = "http://reweb.example";
  const settings = { publicUrl, instance: describeInstance(readSettings({})), aboutText: undefined };
  const handle = website(() => Response.json({}), settings, pino({ level: "silent" }));
  const init = { method: "POST", body: `note=${note}`, headers: { "sec-fetch-site": "same-origin" } };
  const send = () => handle(new Request(publicUrl + path, init), { requestId: "1", client: "::1" });
  const refused = (await Promise.all(Array.from({ length: 30 }, send))).find(({ status }) => status === 503);
  const advice = "The form was not read this time. Reload this page";
  expect(await refused?.text()).toEqual(takesTurns ? expect.stringContaining(advice) : undefined);
});
