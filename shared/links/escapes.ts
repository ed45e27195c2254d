const ESCAPE_OR_SYMBOL = /%[\da-f]{2}|[^\w.~-]/gi;
const UNRESERVED = /[\w.~-]/;

/**
 * Normalizes the percent-escapes in an ASCII part of a URL. It works byte by byte, so that escapes which are not UTF-8
 * survive. Letters, digits and `literal` are written plainly, `delimiters` stay as they came, and the rest is escaped.
 */
export function normalizeEscapes(text: string, literal: string, delimiters: string): string {
  return text.replace(ESCAPE_OR_SYMBOL, (spelling) => {
    const code = spelling.length === 3 ? Number.parseInt(spelling.slice(1), 16) : spelling.charCodeAt(0);
    const character = String.fromCharCode(code);
    if (delimiters.includes(character)) return spelling.toUpperCase();
    if (UNRESERVED.test(character) || literal.includes(character)) return character;
    return `%${code.toString(16).toUpperCase().padStart(2, "0")}`;
  });
}

export function normalizePathEscapes(path: string): string {
  return normalizeEscapes(path, "!$&'()*+,=:@", "/;");
}

/** Undoes one layer of escaping. A plus stays a plus, and bytes that are not UTF-8 stay escaped. */
export function decodeOnce(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return decodeAscii(text);
  }
}

/** Undoes only the escapes of ASCII characters. It never throws, so a link full of broken escapes stays cheap. */
export function decodeAscii(text: string): string {
  return text.replace(/%[0-7][\da-f]/gi, decodeURIComponent);
}

/** The name of a `name=value` pair, or the whole of a bare word. */
export function parameterName(pair: string): string {
  const equals = pair.indexOf("=");
  return equals < 0 ? pair : pair.slice(0, equals);
}
