import { createInbox, headers, type Msg, type NatsConnection } from "nats";
import { isPublic } from "../../contracts/events.ts";
import { withTimeout } from "../../service/async/timeout.ts";
import type { Message } from "../bus.ts";
import { internalSubject, JETSTREAM } from "./streams.ts";

/** Where JetStream stored a message. */
interface Place {
  stream: string;
  seq: number;
}

/**
 * Resolves once JetStream has stored every message. All the acknowledgements come to one inbox, since the client's own
 * publish spends a request, a timer and a stack trace on each.
 */
export async function publishAll(
  connection: NatsConnection,
  inboxPrefix: string,
  messages: Message[],
): Promise<Place[]> {
  if (messages.length === 0) return [];
  const reply = createInbox(inboxPrefix);
  const inbox = connection.subscribe(reply);
  try {
    let sent = 0;
    for (const { id, type, json } of messages) {
      const payload = Buffer.from(json);
      const header = headers();
      header.set("Content-Type", "application/cloudevents+json");
      header.set("Nats-Msg-Id", id);
      for (const subject of isPublic(type) ? [internalSubject(type), type] : [internalSubject(type)]) {
        connection.publish(subject, payload, { headers: header, reply });
        sent++;
      }
    }
    return await withTimeout(acknowledged(inbox, sent), JETSTREAM.timeout, () => new Error("JetStream did not answer"));
  } finally {
    inbox.unsubscribe();
  }
}

async function acknowledged(inbox: AsyncIterable<Msg>, sent: number): Promise<Place[]> {
  const places: Place[] = [];
  for await (const answer of inbox) {
    if (answer.headers?.code === 503) throw new Error("No stream takes reweb's events");
    const { error, stream, seq } = answer.json<Place & { error?: { description: string } }>();
    if (error) throw new Error(`JetStream refused an event: ${error.description}`);
    if (places.push({ stream, seq }) === sent) return places;
  }
  throw new Error("The connection to NATS closed");
}
