import { setTimeout as sleep } from "node:timers/promises";
import { AckPolicy, connect, DeliverPolicy, type NatsConnection } from "nats";

interface Event {
  source: string;
  type: string;
  sequence: string;
  data: { id?: string; site_id?: string; followed_id?: string; site_url?: string; url?: string; note?: string };
}

export interface Subscriber {
  /** The present state of every reweb, site or follow. */
  all(noun: "item" | "site" | "follow"): Event["data"][];
  /** Whether the write with this note came by the stream. Replay alone would hide a stream that has gone silent. */
  streamed(note: string): boolean;
  stop(): Promise<void>;
}

const REPLAY_EVERY_MS = 500;

/** Another team's program: it has only the `nats` package, the public stream and replay. */
export function startSubscriber(
  natsUrl: string,
  bulkSiteIds: Set<string>,
  onViolation: (violation: string) => void,
): Subscriber {
  const { host, username, password } = new URL(natsUrl);
  const latest = new Map<string, Event>();
  const contents = new Map<string, string>();
  const sequences = new Map<string, string>();
  const streamedNotes = new Set<string | undefined>();
  const replayedThrough = { identity: "0", ingest: "0" };
  let stopped = false;

  function expectSame(known: Map<string, string>, key: string, value: string, violation: string): void {
    if ((known.get(key) ?? value) !== value) onViolation(`${violation}: ${key} is ${known.get(key)} and ${value}`);
    known.set(key, value);
  }

  function take(event: Event): void {
    const { source, type, sequence, data } = event;
    expectSame(contents, `${source} ${sequence}`, JSON.stringify([type, data]), "Two events share a sequence");
    const noun = type.split(".")[2];
    // Bulk work announces one reweb several times, with each ban and unban.
    if (noun === "item" && !bulkSiteIds.has(data.site_id ?? ""))
      expectSame(sequences, data.note ?? `deleting ${data.id}`, sequence, "A write applied twice");
    const entity = `${noun} ${data.id ?? data.site_id} ${data.followed_id ?? ""}`;
    if (sequence > (latest.get(entity)?.sequence ?? "")) latest.set(entity, event);
  }

  async function replay(connection: NatsConnection, source: keyof typeof replayedThrough): Promise<void> {
    for (let more = true; more; ) {
      const request = JSON.stringify({ after: replayedThrough[source] });
      const message = await connection.request(`reweb_replay.${source}`, request, { timeout: 2000 });
      const reply = message.json<{ events?: Event[]; through: string; more: boolean }>();
      if (!reply.events) return;
      reply.events.forEach(take);
      replayedThrough[source] = reply.through;
      more = reply.more;
    }
  }

  /** Begins a little before it is called, which repeats some events and leaves older ones to replay. */
  async function follow(connection: NatsConnection) {
    const opt_start_time = new Date(Date.now() - 15_000).toISOString();
    const manager = await connection.jetstreamManager({ timeout: 2000, checkAPI: false });
    const deliver_subject = `_INBOX.stream.${crypto.randomUUID()}`;
    connection.subscribe(deliver_subject, {
      callback(error, message) {
        if (error) return;
        const event = message.json<Event>();
        streamedNotes.add(event.data.note);
        take(event);
      },
    });
    await manager.consumers.add("REWEB", {
      deliver_subject,
      opt_start_time,
      deliver_policy: DeliverPolicy.StartTime,
      ack_policy: AckPolicy.None,
    });
  }

  async function untilDisconnected(): Promise<void> {
    const connection = await connect({
      servers: host,
      user: username,
      pass: password,
      reconnect: false,
      timeout: 2000,
    });
    try {
      await follow(connection);
      for (; !stopped && !connection.isClosed(); await sleep(REPLAY_EVERY_MS)) {
        await Promise.allSettled([replay(connection, "identity"), replay(connection, "ingest")]);
      }
    } finally {
      await connection.close();
    }
  }

  const running = (async () => {
    while (!stopped) await untilDisconnected().catch(() => sleep(200));
  })();

  return {
    all: (noun) =>
      [...latest.values()]
        .filter(({ type }) => type.includes(`.${noun}.`) && !type.endsWith(".deleted"))
        .map(({ data }) => data),
    streamed: (note) => streamedNotes.has(note),
    stop() {
      stopped = true;
      return running;
    },
  };
}
