import { sourceOf } from "../contracts/events.ts";
import type { Bus } from "./bus.ts";

/** The bus of a single process. It stores nothing, since a projector catches up on whatever it missed. */
export function createLocalBus(): Bus {
  const consumers = new Set<{ source: string; onEvent(json: string): void }>();
  const responders = new Set<{ subject: string; answer(request: string): Promise<string> }>();

  function register<T>(members: Set<T>, member: T) {
    members.add(member);
    return { stop: () => void members.delete(member) };
  }

  return {
    async publish(messages) {
      for (const { type, json } of messages) {
        for (const { source, onEvent } of consumers) if (source === sourceOf(type)) onEvent(json);
      }
    },
    consume: (_consumer, source, onEvent) => register(consumers, { source, onEvent }),
    serve: (subject, answer) => register(responders, { subject, answer }),
    async request(subject, body) {
      const responder = [...responders].find((candidate) => candidate.subject === subject);
      if (!responder) throw new Error(`Nothing answers ${subject}`);
      return responder.answer(body);
    },
    dropSuperseded: async () => {},
    purge: async () => {},
    started: Promise.resolve(),
    close: async () => {},
  };
}
