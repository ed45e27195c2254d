import { Buffer } from "node:buffer";

export type ResponseHeaders = Record<string, string | string[] | undefined>;

/** The last value, where a header was sent twice. */
export function header(headers: ResponseHeaders, name: string): string | undefined {
  return [headers[name]].flat().at(-1)?.trim();
}

/** Every value of a header, in order, read as UTF-8. */
export function headerValues(headers: ResponseHeaders, name: string): string[] {
  return [headers[name] ?? []].flat().map((value) => Buffer.from(value, "latin1").toString("utf8"));
}

export function wholeNumber(text = ""): number | undefined {
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

export function retryAfterSeconds(text = ""): number | undefined {
  if (!/^[A-Za-z]{3}/.test(text)) return wholeNumber(text);
  const at = Date.parse(text);
  return Number.isNaN(at) ? undefined : Math.max(0, Math.ceil((at - Date.now()) / 1000));
}

/** Headers arrive as Latin-1, but servers put UTF-8 in a Location. */
export function resolveLocation(location: string, base: URL): URL | null {
  return URL.parse(Buffer.from(location, "latin1").toString("utf8"), base.href);
}
