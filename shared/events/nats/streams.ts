import { setTimeout as sleep } from "node:timers/promises";
import {
  AckPolicy,
  DeliverPolicy,
  type JetStreamManager,
  type NatsConnection,
  type NatsError,
  nanos,
  type StreamAPI,
  type StreamConfig,
} from "nats";
import type { Source } from "../../contracts/events.ts";
import { INTERNAL_STREAM, PUBLIC_STREAM } from "../bus.ts";

/** With the default time-out of 5 s, every recovery would take at least that long. */
export const JETSTREAM = { timeout: 1000 };

const WEEK_MS = 7 * 24 * 60 * 60 * 1000;

/** A full stream drops its oldest messages. */
const STREAM_BYTES = { most: 2 ** 30, least: 2 ** 22 };

/** JetStream's codes for too little storage: on a server or in an account, and for a stream over an account's limit. */
const NO_ROOM = [10047, 10122];

const SUBJECTS = { [PUBLIC_STREAM]: "reweb.>", [INTERNAL_STREAM]: "reweb_internal.>" };

export function internalSubject(publicSubject: string): string {
  return publicSubject.replace("reweb.", "reweb_internal.");
}

export function manager(connection: NatsConnection): Promise<JetStreamManager> {
  return connection.jetstreamManager({ ...JETSTREAM, checkAPI: false });
}

async function exists(info: Promise<unknown>): Promise<boolean> {
  try {
    await info;
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "404") return false;
    throw error;
  }
}

/** The server removes a deleted stream's files after a delay, along with those of a new stream of the same name. */
const DELETION_MS = 2000;

const sawStreams = new WeakSet<NatsConnection>();

/** A stream that exists is left as its operator set it. */
export async function ensureStreams(connection: NatsConnection, replicas: number): Promise<void> {
  const { streams } = await manager(connection);
  for (const [name, subject] of Object.entries(SUBJECTS)) {
    if (await exists(streams.info(name))) continue;
    if (sawStreams.has(connection)) await sleep(DELETION_MS);
    await addStream(streams, {
      name,
      subjects: [subject],
      max_age: nanos(WEEK_MS),
      duplicate_window: nanos(30_000),
      num_replicas: replicas,
    });
  }
  sawStreams.add(connection);
}

/** The server reserves a stream's whole size limit, so one with little room gets a smaller stream. */
async function addStream(streams: StreamAPI, config: Partial<StreamConfig>, bytes = STREAM_BYTES.most): Promise<void> {
  try {
    await streams.add({ ...config, max_bytes: bytes });
  } catch (error) {
    const lacksRoom = NO_ROOM.includes((error as NatsError).api_error?.err_code ?? 0);
    if (!lacksRoom || bytes <= STREAM_BYTES.least) throw error;
    await addStream(streams, config, bytes / 4);
  }
}

export async function ensureConsumer(connection: NatsConnection, name: string, source: Source): Promise<void> {
  const { consumers } = await manager(connection);
  if (await exists(consumers.info(INTERNAL_STREAM, name))) return;
  await consumers.add(INTERNAL_STREAM, {
    durable_name: name,
    filter_subject: internalSubject(`reweb.${source}.>`),
    deliver_policy: DeliverPolicy.New,
    ack_policy: AckPolicy.All,
    max_ack_pending: 10_000,
  });
}
