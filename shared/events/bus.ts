import type { EventType, Source } from "../contracts/events.ts";
import type { Stoppable } from "../service/async/stoppable.ts";

export interface Message {
  id: string;
  type: EventType;
  /** The whole CloudEvent. */
  json: string;
}

/** How events travel. It may lose, repeat or reorder them: the event logs and catch-up make up for that. */
export interface Bus {
  /** Resolves once every message is stored. */
  publish(messages: Message[]): Promise<void>;
  /** Hands over the events that `source` publishes from now on, until stopped. */
  consume(consumer: string, source: Source, onEvent: (json: string) => void): Stoppable;
  /** Answers requests on `subject`, sharing them with the other replicas. */
  serve(subject: string, answer: (request: string) => Promise<string>): Stoppable;
  request(subject: string, body: string): Promise<string>;
  /** Drops the stored events of a public type that the `current` ones supersede. Those may be delivered again. */
  dropSuperseded(type: EventType, current: Message[]): Promise<void>;
  /** Empties the streams. */
  purge(): Promise<void>;
  /** Resolves once the first try to connect has ended, either way. */
  started: Promise<void>;
  close(): Promise<void>;
}

export const PUBLIC_STREAM = "REWEB";
export const INTERNAL_STREAM = "REWEB_INTERNAL";

/** For services: every event, internal ones included. */
export function catchUpSubject(source: Source): string {
  return `reweb_catchup.${source}`;
}

/** For subscribers: the public events that make up the current state. */
export function replaySubject(source: Source | "{source}"): string {
  return `reweb_replay.${source}`;
}
