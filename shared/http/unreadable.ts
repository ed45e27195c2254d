import { STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { Problem } from "../contracts/problem.ts";
import { problemMessage } from "./responses.ts";

function problemOf(code: string | undefined): Problem {
  switch (code) {
    case "HPE_HEADER_OVERFLOW":
      return new Problem(431, "headers_too_large", "The address and headers are larger than 64 KiB. Shorten them.");
    case "ERR_HTTP_REQUEST_TIMEOUT":
      return new Problem(408, "too_slow", "The request did not arrive in time. Send it again.");
    case "HPE_INVALID_URL":
      return new Problem(400, "request_unreadable", "The address must be ASCII. Percent-encode its other characters.");
    default:
      return new Problem(400, "request_unreadable", "The request is not valid HTTP. Check its address and headers.");
  }
}

/** Answers a request that the HTTP parser refused, with a problem in place of Node's bare status line. */
export function refuseUnreadable(error: NodeJS.ErrnoException, socket: Duplex): void {
  // Like Node, write nothing if an earlier answer on this connection has begun.
  const answering = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
  if (socket.writable && !answering) {
    const problem = problemOf(error.code);
    const { headers, body } = problemMessage(problem);
    const fields = Object.entries({ ...headers, "content-length": Buffer.byteLength(body), connection: "close" });
    const status = `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`;
    socket.write([status, ...fields.map((field) => field.join(": ")), "", body].join("\r\n"));
  }
  socket.destroy();
}
