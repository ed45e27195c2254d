import type { Socket } from "node:net";
import { clientNetwork } from "./client-address.ts";

/** An answer stays in the process's memory until its client has read it. */
export const MAX_UNREAD_BYTES = 32 * 2 ** 20;
const CHECK_EVERY_MS = 250;

interface UnreadAnswers {
  /** Notes whose request a connection now carries. Behind a proxy, that changes from one request to the next. */
  track(socket: Socket, client: string): void;
  stop(): void;
}

interface Backlog {
  bytes: number;
  sockets: Socket[];
}

/** No answer is cut off for its own size alone. */
function unreadIn(socket: Socket): number {
  return Math.min(socket.writableLength, MAX_UNREAD_BYTES / 2);
}

/** While too much is unread, closes the connections of whichever client has the most waiting for it. */
export function limitUnreadAnswers(): UnreadAnswers {
  const clients = new Map<Socket, string>();

  function backlogs(): Backlog[] {
    const byNetwork = new Map<string, Backlog>();
    for (const [socket, client] of clients) {
      if (!socket.writableLength) continue;
      const network = clientNetwork(client);
      const backlog = byNetwork.get(network) ?? { bytes: 0, sockets: [] };
      byNetwork.set(network, backlog);
      backlog.bytes += unreadIn(socket);
      backlog.sockets.push(socket);
    }
    return [...byNetwork.values()];
  }

  function closeExcess(): void {
    const largestFirst = backlogs().sort((a, b) => b.bytes - a.bytes);
    let unread = largestFirst.reduce((sum, { bytes }) => sum + bytes, 0);
    for (const socket of largestFirst.flatMap(({ sockets }) => sockets)) {
      if (unread <= MAX_UNREAD_BYTES) return;
      unread -= unreadIn(socket);
      socket.destroy();
    }
  }

  const timer = setInterval(closeExcess, CHECK_EVERY_MS).unref();
  return {
    track(socket, client) {
      if (!clients.has(socket)) socket.once("close", () => clients.delete(socket));
      clients.set(socket, client);
    },
    stop: () => clearInterval(timer),
  };
}
