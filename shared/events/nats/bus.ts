import { ConsumerEvents, type ConsumerMessages, type JsMsg, type NatsConnection } from "nats";
import type { Source } from "../../contracts/events.ts";
import { startLoop } from "../../service/async/loop.ts";
import type { Stoppable } from "../../service/async/stoppable.ts";
import type { Log } from "../../service/log.ts";
import { type Bus, INTERNAL_STREAM, PUBLIC_STREAM } from "../bus.ts";
import { inboxPrefixOf, keepConnected, SERVICE_INBOX } from "./connection.ts";
import { publishAll } from "./publish.ts";
import { ensureConsumer, ensureStreams, JETSTREAM, manager } from "./streams.ts";
import { dropSuperseded } from "./superseded.ts";

interface NatsOptions {
  servers: URL[];
  /** Who connects. It picks the inbox, so that one NATS user cannot read another's replies. */
  name: string;
  replicas: number;
  log: Log;
}

const REQUEST_TIMEOUT_MS = 2000;

export function createNatsBus({ servers, name, replicas, log }: NatsOptions): Bus {
  // When JetStream hangs, the server stops reading any connection that has sent it something. Catch-up, and with it
  // every revocation, must go on, so requests have a connection that never touches JetStream.
  const forRequests = keepConnected(servers, name, "requests", log);
  const forStreams = keepConnected(servers, name, "streams", log);
  let streamsCheckedOn: NatsConnection | undefined;

  async function withStreams(): Promise<NatsConnection> {
    const connection = forStreams.current();
    if (streamsCheckedOn !== connection) await ensureStreams(connection, replicas);
    streamsCheckedOn = connection;
    return connection;
  }

  function consumeOn(
    connection: NatsConnection,
    durable: string,
    source: Source,
    onEvent: (json: string) => void,
  ): Stoppable {
    let messages: ConsumerMessages | undefined;
    let stopped = false;
    const loop = startLoop({ name: `Consuming ${source}'s events`, log, everyMs: 100 }, async () => {
      await ensureStreams(connection, replicas);
      await ensureConsumer(connection, durable, source);
      const consumer = await connection.jetstream(JETSTREAM).consumers.get(INTERNAL_STREAM, durable);
      const callback = acknowledging(onEvent);
      messages = await consumer.consume({ callback, max_messages: 1000, expires: 2000, idle_heartbeat: 1000 });
      if (!stopped) await untilConsumerFails(messages);
      messages.stop();
    });
    return {
      stop() {
        stopped = true;
        messages?.stop();
        void loop.stop();
      },
    };
  }

  return {
    async publish(messages) {
      try {
        await publishAll(await withStreams(), inboxPrefixOf(name), messages);
      } catch (error) {
        streamsCheckedOn = undefined;
        throw error;
      }
    },
    consume: (consumer, source, onEvent) =>
      forStreams.onEach((connection) => consumeOn(connection, `${consumer}_from_${source}`, source, onEvent)),
    serve: (subject, answer) => forRequests.onEach((connection) => respond(connection, subject, answer)),
    async request(subject, body) {
      try {
        return (await forRequests.current().request(subject, body, { timeout: REQUEST_TIMEOUT_MS })).string();
      } catch (error) {
        throw (error as { code?: string }).code === "503" ? new Error(`Nothing answers ${subject}`) : error;
      }
    },
    dropSuperseded: async (type, current) => dropSuperseded(await withStreams(), inboxPrefixOf(name), type, current),
    async purge() {
      const { streams } = await manager(await withStreams());
      for (const stream of [PUBLIC_STREAM, INTERNAL_STREAM]) await streams.purge(stream);
    },
    started: Promise.all([forRequests.started, forStreams.started]).then(() => {}),
    async close() {
      await Promise.all([forRequests.close(), forStreams.close()]);
    },
  };
}

/** Acknowledges a burst of messages by its last, before they are applied. Catch-up recovers what a crash then loses. */
function acknowledging(onEvent: (json: string) => void): (message: JsMsg) => void {
  let last: JsMsg | undefined;
  return (message) => {
    if (!last) {
      setImmediate(() => {
        try {
          last?.ack();
        } catch {
          // The connection has closed, and the message will come again.
        }
        last = undefined;
      });
    }
    last = message;
    onEvent(message.string());
  };
}

/** A consumer whose stream was deleted gets no error, so missed heartbeats count as a failure too. */
async function untilConsumerFails(messages: ConsumerMessages): Promise<void> {
  const failures: string[] = Object.values(ConsumerEvents);
  for await (const { type } of await messages.status()) if (failures.includes(type)) return;
}

function respond(connection: NatsConnection, subject: string, answer: (request: string) => Promise<string>): Stoppable {
  const subscription = connection.subscribe(subject, {
    queue: "reweb",
    callback(error, message) {
      if (error || !mayReplyTo(subject, message.reply ?? "")) return;
      answer(message.string())
        .then((reply) => message.respond(reply))
        .catch(() => {}); // The asker times out and asks again.
    },
  });
  return { stop: () => subscription.unsubscribe() };
}

/** The requester names the reply's subject. Only an inbox is allowed, or it could make a service publish anywhere. */
function mayReplyTo(subject: string, reply: string): boolean {
  const toService = reply.startsWith(`${SERVICE_INBOX}.`);
  const toOtherAccount = reply.startsWith("_R_."); // The server's alias for an inbox, which no client may name.
  return subject.startsWith("reweb_replay.") ? toOtherAccount || (reply.startsWith("_INBOX") && !toService) : toService;
}
