import { connect, type NatsConnection } from "nats";
import { startLoop } from "../../service/async/loop.ts";
import type { Stoppable } from "../../service/async/stoppable.ts";
import { withTimeout } from "../../service/async/timeout.ts";
import type { Log } from "../../service/log.ts";

/** The hyphen keeps this apart from subscribers' inboxes, which start with `_INBOX_<user>`. */
export const SERVICE_INBOX = "_INBOX-reweb";

export function inboxPrefixOf(service: string): string {
  return `${SERVICE_INBOX}.${service}`;
}

/** Credentials come from the first address: a user and password, or a token alone. */
export function dial(servers: URL[], name: string, inboxPrefix: string): Promise<NatsConnection> {
  const user = decodeURIComponent(servers[0]?.username ?? "");
  const pass = decodeURIComponent(servers[0]?.password ?? "");
  return connect({
    servers: servers.map((server) => server.host),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...(servers[0]?.protocol === "tls:" ? { tls: {} } : {}),
    name: `reweb ${name}`,
    inboxPrefix,
    timeout: 2000,
    pingInterval: 2000,
    reconnect: false,
    noAsyncTraces: true,
  });
}

/** Waits until the server has taken what was sent. The client's own `flush` never ends if the connection closes meanwhile. */
export async function flush(connection: NatsConnection): Promise<void> {
  await Promise.race([connection.flush(), connection.closed()]);
}

interface LastingConnection {
  /** Throws while NATS is out of reach. */
  current(): NatsConnection;
  /** Calls `setUp` on this connection and on each later one, and stops what it returns when the task stops. */
  onEach(setUp: (connection: NatsConnection) => Stoppable): Stoppable;
  started: Promise<void>;
  close(): Promise<void>;
}

/**
 * Opens a new connection after every loss, rather than let the client reconnect: the server may be back with an empty
 * store, so streams, consumers and subscriptions are all made again.
 */
export function keepConnected(servers: URL[], name: string, purpose: string, log: Log): LastingConnection {
  const subscriptions = new Map<(connection: NatsConnection) => Stoppable, Stoppable | undefined>();
  let connection: NatsConnection | undefined;
  let markStarted = () => {};
  const started = new Promise<void>((resolve) => {
    markStarted = resolve;
  });

  const dialling = startLoop({ name: `Connecting to NATS for ${purpose}`, log, everyMs: 60_000 }, async () => {
    if (connection) return;
    try {
      const opened = await dial(servers, `${name} ${purpose}`, inboxPrefixOf(name));
      connection = opened;
      void opened.closed().then(() => {
        connection = undefined;
        for (const task of subscriptions.values()) void task?.stop();
        dialling.wake();
      });
      for (const setUp of subscriptions.keys()) subscriptions.set(setUp, setUp(opened));
      await flush(opened);
    } finally {
      markStarted();
    }
  });

  return {
    current() {
      if (!connection) throw new Error("NATS is out of reach");
      return connection;
    },
    onEach(setUp) {
      subscriptions.set(setUp, connection && !connection.isClosed() ? setUp(connection) : undefined);
      return {
        async stop() {
          const task = subscriptions.get(setUp);
          subscriptions.delete(setUp);
          await task?.stop();
        },
      };
    },
    started,
    async close() {
      await dialling.stop();
      // Closing waits for unsent bytes, which a hung server never takes.
      if (connection) await withTimeout(connection.close(), 1000, () => new Error("late")).catch(() => {});
    },
  };
}
