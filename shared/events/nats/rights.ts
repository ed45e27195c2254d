// NATS does not tell a user its rights, and drops a forbidden message with only a notice. So each right is tried, in a
// way that stores and delivers no event, and the notices are collected.
import { randomUUID } from "node:crypto";
import { ErrorCode, type NatsConnection, type NatsError } from "nats";
import { type EventType, SOURCES, type Source } from "../../contracts/events.ts";
import { withTimeout } from "../../service/async/timeout.ts";
import { catchUpSubject, INTERNAL_STREAM, replaySubject } from "../bus.ts";
import { dial, flush, inboxPrefixOf } from "./connection.ts";
import { ensureConsumer, ensureStreams, internalSubject, JETSTREAM } from "./streams.ts";

/** Each service, with a source that it follows. */
export const FOLLOWERS: [string, Source][] = [
  ["ingest", "identity"],
  ["feed", "identity"],
  ["feed", "ingest"],
  ["feed", "stats"],
  ["stats", "ingest"],
];

const TYPICAL_EVENTS: Record<Source, EventType> = {
  identity: "reweb.identity.site.verified",
  ingest: "reweb.ingest.item.created",
  stats: "reweb.stats.trending.updated",
};

/** The server checks the right to publish, and then drops a message that names a reply subject of its own. */
const RESERVED_REPLY = "_R_.reweb-checks-its-rights";

const CHECK_TIMEOUT_MS = 5000;

/**
 * What the user lacks of the rights that all the services need together, as phrases like "subscribe to reweb_replay.stats".
 * A server that is out of reach or hung is no proof of a missing right, so the list is then empty.
 */
export async function missingRights(servers: URL[], name: string, replicas: number): Promise<string[]> {
  const inboxPrefix = inboxPrefixOf(name);
  let connection: NatsConnection;
  try {
    connection = await dial(servers, `${name} rights`, inboxPrefix);
  } catch (error) {
    const refused = (error as NatsError).code === ErrorCode.AuthorizationViolation;
    return refused ? ["connect (the server refused its name or password)"] : [];
  }

  const missing = new Set<string>();
  void (async () => {
    for await (const { permissionContext: denied } of connection.status()) {
      if (!denied) continue;
      const verb = denied.operation === "publish" ? "publish" : "subscribe";
      missing.add(`${verb} to ${asGranted(denied.subject, inboxPrefix)}`);
    }
  })();

  async function tryAll(): Promise<void> {
    tryEvents(connection);
    await tryRequests(connection);
    await flush(connection);
    if (missing.size === 0) await tryStreams(connection, replicas);
    await flush(connection);
  }

  const late = () => new Error("NATS did not answer");
  await withTimeout(tryAll(), CHECK_TIMEOUT_MS, late).catch(() => {});
  await withTimeout(connection.close(), 1000, late).catch(() => {});
  return [...missing];
}

/** The subject to grant, for one that was tried as an example. */
function asGranted(subject: string, inboxPrefix: string): string {
  if (subject.startsWith(inboxPrefix)) return `${inboxPrefix}.>`;
  if (subject.startsWith("$JS.ACK.")) return `$JS.ACK.${INTERNAL_STREAM}.>`;
  return subject;
}

function tryEvents(connection: NatsConnection): void {
  for (const type of Object.values(TYPICAL_EVENTS)) {
    for (const subject of [type, internalSubject(type)]) connection.publish(subject, "", { reply: RESERVED_REPLY });
  }
}

/** Asks itself for each source's catch-up, which takes the rights to ask, to listen, to answer and to hear the answer. */
async function tryRequests(connection: NatsConnection): Promise<void> {
  const ownRequest = randomUUID();
  const requests = SOURCES.map(async (source) => {
    connection.subscribe(replaySubject(source), { queue: "reweb" }).unsubscribe();
    const listening = connection.subscribe(catchUpSubject(source), {
      queue: "reweb",
      callback(error, message) {
        if (!error && message.string() === ownRequest) message.respond();
      },
    });
    await connection.request(catchUpSubject(source), ownRequest, JETSTREAM).finally(() => listening.unsubscribe());
  });
  await Promise.allSettled(requests);
}

/** Makes the streams and consumers that are missing, as the services would. */
async function tryStreams(connection: NatsConnection, replicas: number): Promise<void> {
  await Promise.allSettled([ensureStreams(connection, replicas)]);

  const consumers = FOLLOWERS.map(async ([service, source]) => {
    const consumer = `${service}_from_${source}`;
    // JetStream ignores a pull without a reply subject, and an acknowledgement of an unknown kind.
    connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${INTERNAL_STREAM}.${consumer}`);
    connection.publish(`$JS.ACK.${INTERNAL_STREAM}.${consumer}.0.0.0.0.0`, "?");
    await ensureConsumer(connection, consumer, source);
  });
  await Promise.allSettled(consumers);
}
