/**
 * UTF-8 as a string with one character for each byte. Stored fragments stay in this form from Postgres to the answer,
 * because one character beyond ASCII makes decoding and encoding a whole feed cost more than compressing it.
 */
export type Utf8 = string & { readonly encoded: unique symbol };

export function utf8In(bytes: Buffer): Utf8 {
  return bytes.toString("latin1") as Utf8;
}

export function bytesOf(utf8: Utf8): Buffer {
  return Buffer.from(utf8, "latin1");
}

export function encode(text: string): Utf8 {
  return utf8In(Buffer.from(text));
}

export function decode(utf8: Utf8): string {
  return bytesOf(utf8).toString();
}
