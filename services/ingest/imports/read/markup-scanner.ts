import { QuoteType, Tokenizer } from "htmlparser2";
import { appendCapped } from "./entry.ts";
import { MAX_RECORD_LENGTH, tooLarge } from "./refusals.ts";

export type Attributes = ReadonlyMap<string, string>;

/** Names come in lower case, and entities are not decoded. */
type MarkupHandler = {
  /** `source` is what stands between the brackets, in case the tag is really text, as in "Vec<T>". */
  open(name: string, attributes: Attributes, isSelfClosing: boolean, source: string): void;
  close(name: string): void;
  text(raw: string): void;
  cdata?(text: string): void;
  declaration?(text: string): void;
};

const MAX_ATTRIBUTES = 100;
const MAX_NAME_LENGTH = 200;
const QUOTE_MARKS = {
  [QuoteType.NoValue]: undefined,
  [QuoteType.Unquoted]: "",
  [QuoteType.Single]: "'",
  [QuoteType.Double]: '"',
};

/**
 * Reports tags as they are written. htmlparser2's Parser would keep a stack of open elements, at a cost that grows
 * with the square of the tags that a bookmark file never closes.
 */
export function markupScanner(syntax: "html" | "xml", handler: MarkupHandler) {
  let buffer = "";
  let bufferStart = 0;
  let consumedUpTo = 0;
  let tag: string | undefined;
  let attributes = new Map<string, string>();
  let source = "";
  let attribute = "";
  let value = "";

  function take(start: number, end: number): string {
    consumedUpTo = end;
    return buffer.slice(start - bufferStart, end - bufferStart);
  }
  const name = (start: number, end: number) => take(start, end).slice(0, MAX_NAME_LENGTH);
  const ignore = () => undefined;
  function opened(isSelfClosing: boolean) {
    handler.open(tag ?? "", attributes, isSelfClosing, source);
    tag = undefined;
  }

  const tokenizer = new Tokenizer(
    { xmlMode: syntax === "xml", decodeEntities: false },
    {
      onopentagname(start, end) {
        source = name(start, end);
        tag = source.toLowerCase();
        attributes = new Map();
      },
      onattribname(start, end) {
        const written = name(start, end);
        source = appendCapped(source, ` ${written}`);
        attribute = written.toLowerCase();
      },
      onattribdata(start, end) {
        value = appendCapped(value, take(start, end));
      },
      onattribend(quote) {
        const mark = QUOTE_MARKS[quote];
        if (mark !== undefined) source = appendCapped(source, `=${mark}${value}${mark}`);
        if (attributes.size < MAX_ATTRIBUTES && !attributes.has(attribute)) attributes.set(attribute, value);
        value = "";
      },
      onopentagend: () => opened(false),
      onselfclosingtag: () => opened(true),
      onclosetag: (start, end) => handler.close(name(start, end).toLowerCase()),
      ontext: (start, end) => handler.text(take(start, end)),
      oncdata: (start, end, marks) => handler.cdata?.(take(start, end - marks)),
      ondeclaration: (start, end) => handler.declaration?.(take(start, end)),
      oncomment(_start, end) {
        consumedUpTo = end;
      },
      // Without this, an unescaped <title> or <textarea> in a bookmark's title would swallow the rest of the file.
      isInForeignContext: () => true,
      onprocessinginstruction: ignore,
      onattribentity: ignore,
      ontextentity: ignore,
      onend: ignore,
    },
  );

  return {
    write(chunk: string) {
      buffer += chunk;
      if (buffer.length > MAX_RECORD_LENGTH) throw tooLarge("has a name, comment or CDATA section of several MiB");
      tokenizer.write(chunk);
      if (consumedUpTo <= bufferStart) return;
      buffer = buffer.slice(consumedUpTo - bufferStart);
      bufferStart = consumedUpTo;
    },
    end: () => tokenizer.end(),
    isInsideTag: () => tag !== undefined,
  };
}
