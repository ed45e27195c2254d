import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { eventually } from "../../../test/support/eventually.ts";
import { keepConnected } from "./connection.ts";

test("a connection that is lost right after its handshake is made again", async () => {
  let connections = 0;
  const server = createServer((socket) => {
    const isFirst = ++connections === 1;
    socket.on("error", () => {}).write('INFO {"version":"2.9.10","max_payload":1024,"proto":1}\r\n');
    socket.on("data", (bytes) => {
      const isHandshake = bytes.includes("CONNECT");
      if (isFirst && !isHandshake) socket.destroy();
      else if (bytes.includes("PING")) socket.write("PONG\r\n");
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());

  const address = new URL(`nats://127.0.0.1:${(server.address() as AddressInfo).port}`);
  const lasting = keepConnected([address], "test", "a test", pino({ enabled: false }));
  await eventually(async () => expect([connections, lasting.current().isClosed()]).toEqual([2, false]));
  await lasting.close();
});
