/**
 * UTF-8 bytes held in a Latin-1 string, one character per byte. Stored fragments keep this form from Postgres to the
 * response, so they are never decoded and encoded again. With ordinary strings, uncached site feeds are 33% slower.
 */
export type Utf8 = string & { readonly encoded: unique symbol };

export function fromBytes(bytes: Buffer): Utf8 {
  return bytes.toString("latin1") as Utf8;
}

export function toBytes(utf8: Utf8): Buffer {
  return Buffer.from(utf8, "latin1");
}

export function encode(text: string): Utf8 {
  return fromBytes(Buffer.from(text));
}

export function decode(utf8: Utf8): string {
  return toBytes(utf8).toString();
}
