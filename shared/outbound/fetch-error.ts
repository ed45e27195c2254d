import { cut, oneLine } from "../contracts/text.ts";

type FetchFailure = "refused" | "dns" | "tls" | "connection" | "timeout" | "redirects";

/** The message is a clause that names the cause, fit to show to the person who gave the address. */
export class FetchError extends Error {
  readonly reason: FetchFailure;

  constructor(reason: FetchFailure, message: string, options?: ErrorOptions) {
    super(message, options);
    this.reason = reason;
  }
}

// Node gives OpenSSL's codes. Deno gives some of them, and otherwise rustls's names in the message.
const CAUSES: [RegExp, FetchFailure, string][] = [
  [/CERT_HAS_EXPIRED|certificate.*expired/i, "tls", "its TLS certificate has expired, and needs renewing"],
  [/CERT_NOT_YET_VALID|NotValidYet/, "tls", "its TLS certificate is not valid yet"],
  [/ALTNAME_INVALID|NotValidForName|not valid for name/, "tls", "its TLS certificate is for another name"],
  [/SELF_SIGNED|CaUsedAsEndEntity/, "tls", "its TLS certificate is self-signed, or from an unknown authority"],
  [
    /UNABLE_TO_VERIFY_LEAF|UNABLE_TO_GET_ISSUER|UnknownIssuer/,
    "tls",
    "its TLS certificate chain is incomplete, or from an unknown authority (the server must send the intermediate certificates too, as in fullchain.pem)",
  ],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|corrupt message/, "tls", "it does not speak TLS (https) on that port"],
  [/ECONNREFUSED/, "connection", "the connection was refused"],
  [/EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL/, "connection", "there is no route to it"],
  [/ETIMEDOUT|UND_ERR_\w+_TIMEOUT/, "timeout", "the connection timed out"],
  [/ECONNRESET|EPIPE|UND_ERR_SOCKET/, "connection", "it closed the connection without an answer"],
  [/HEADERS_OVERFLOW/, "connection", "its answer's headers are too large"],
  [/HPE_|HTTPParserError/, "connection", "its answer is not valid HTTP"],
  [/CERT|SSL|TLS|handshake/i, "tls", "the TLS handshake failed"],
];

export function errorCode(error: unknown): string {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : "";
}

export function connectionFailure(error: unknown, host: string): FetchError {
  const code = errorCode(error);
  const text = error instanceof Error ? `${error.name} ${error.message}` : String(error);
  const known = CAUSES.find(([pattern]) => pattern.test(code)) ?? CAUSES.find(([pattern]) => pattern.test(text));
  const [, reason, cause] = known ?? [undefined, "connection", "the connection failed"];
  const label = code === "" ? "" : ` [${cut(oneLine(code), 60)}]`;
  return new FetchError(reason, `${host} could not be read: ${cause}${label}`, { cause: error });
}

/** Stops waiting for work that cannot itself be cancelled. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
