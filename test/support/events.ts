import { rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect } from "vitest";
import { findNatsServer, startNats } from "../../cli/embedded/nats.ts";
import type { ReplayReply, RewebEvent, Source } from "../../shared/contracts/events.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import { type Bus, type Message, replaySubject } from "../../shared/events/bus.ts";
import { eventsProjected } from "../../shared/service/metrics.ts";
import type { Answer, Member } from "./client.ts";
import { schemaErrors } from "./event-schemas.ts";
import { eventually } from "./eventually.ts";
import type { Need } from "./needs.ts";
import { startReweb, type TestReweb } from "./reweb.ts";
import { temporaryFolder } from "./temporary.ts";
import { undrained } from "./undrained.ts";

export interface TappedReweb extends TestReweb {
  /** The bus itself, which the hooks below do not touch. */
  bus: Bus;
  /** Changes what the relays publish. */
  tamper?: (messages: Message[]) => Message[];
  /** Stands around each request that a service makes. */
  intercept?: (subject: string, ask: () => Promise<string>) => Promise<string>;
}

/** Like `useReweb`, with hooks on its bus. */
export function useTappedReweb(env: () => Record<string, string> = () => ({})): TappedReweb {
  const reweb = {} as TappedReweb;
  function tap(bus: Bus): Bus {
    reweb.bus = bus;
    return {
      ...bus,
      publish: (messages) => bus.publish(reweb.tamper?.(messages) ?? messages),
      request(subject, body) {
        const ask = () => bus.request(subject, body);
        return reweb.intercept?.(subject, ask) ?? ask();
      },
    };
  }
  beforeAll(async () => void Object.assign(reweb, await startReweb(env(), tap)));
  afterAll(() => reweb.stop?.());
  return reweb;
}

export const localNatsNeed: Need = { name: "nats-server", present: findNatsServer() !== undefined };

interface WipeableNats {
  url: string;
  /** Starts the server again at the same address, with an empty store. */
  wipe(whileDown?: () => Promise<unknown>): Promise<void>;
}

export function useWipeableNats(): WipeableNats {
  const nats = {} as WipeableNats;
  beforeAll(async () => {
    const folder = await temporaryFolder();
    let server = await startNats(folder.path);
    nats.url = server.url;
    nats.wipe = async (whileDown) => {
      await server.stop();
      await rm(join(folder.path, "nats", "jetstream"), { recursive: true });
      await whileDown?.();
      // A client's outgoing connection can hold the port for a moment.
      server = await eventually(() => startNats(folder.path, { port: server.port }));
    };
    return () => server.stop().then(folder.remove);
  });
  return nats;
}

/** A whole replay, with each reply checked against the published schema. */
export async function replayAll(ask: Bus["request"], source: Source, after = "0"): Promise<RewebEvent[]> {
  const reply: ReplayReply = JSON.parse(await ask(replaySubject(source), JSON.stringify({ after })));
  expect(schemaErrors("replay.reply", reply)).toEqual([]);
  return reply.more ? [...reply.events, ...(await replayAll(ask, source, reply.through))] : reply.events;
}

export async function projected(service: string, source: Source, path: "stream" | "catch_up"): Promise<number> {
  const { values } = await eventsProjected.get();
  const wanted = values.find(
    ({ labels }) => labels.service === service && labels.source === source && labels.path === path,
  );
  return wanted?.value ?? 0;
}

/** Waits until every event is published, and applied by every projection. */
export function drained({ sql }: TestReweb): Promise<void> {
  return eventually(async () => expect(await undrained(sql)).toEqual([]), 40_000);
}

/** Sends again after a 503, as a client does: a loaded machine makes reweb shed requests. */
export async function patiently(send: () => Promise<Answer>): Promise<Answer> {
  const answer = await send();
  return answer.status === 503 ? sleep(50).then(() => patiently(send)) : answer;
}

/** The titles in a site's feed, newest first. */
export async function feedTitles(member: Member): Promise<string[]> {
  const { status, text } = await patiently(() => member.get(`${member.feedPath}?limit=200`));
  expect(status, text).toBe(200);
  return titlesIn(text);
}

export function titlesIn(rss: string): string[] {
  return [...rss.matchAll(/<item><title>(.*?)<\/title>/g)].map(([, title = ""]) => title);
}

export async function edit(member: Member, { id }: Reweb, changes: object): Promise<void> {
  expect((await member.send("PATCH", `/api/rewebs/${id}`, changes)).status).toBe(200);
}

export async function remove(member: Member, { id }: Reweb): Promise<void> {
  expect((await member.send("DELETE", `/api/rewebs/${id}`)).status).toBe(204);
}

export function times<T>(count: number, make: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => make(index)));
}
