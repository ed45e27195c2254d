import { JSONParser, TokenType } from "@streamparser/json";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Reader } from "./entry.ts";
import { cutOff, damaged, MAX_DEPTH, MAX_RECORD_LENGTH, recordTooLarge, tooDeep } from "./refusals.ts";

export type JsonObject = Record<string, unknown>;

const MAX_TOKENS_IN_RECORD = 500_000;

/** The keys in the first three levels of a document's start, as paths such as `$.items.*.url`. */
export function jsonOutline(head: string): Set<string> {
  const outline = new Set<string>();
  const parser = boundedParser({ emitPartialTokens: true, emitPartialValues: true }, () => undefined);
  parser.onValue = ({ key, stack }) => {
    if (stack.length > 3) return;
    const steps = [...stack.slice(1).map((parent) => parent.key), key];
    outline.add(["$", ...steps.map((step) => (typeof step === "string" ? step : "*"))].join("."));
  };
  try {
    parser.write(head);
  } catch (error) {
    // What came before a syntax error may still name the format, whose reader will then report the error.
    if (error instanceof Problem) throw error;
  }
  return outline;
}

/** Streams the array at `path`, calling `onRecord` for each member. */
export function jsonReader(path: string, onRecord: (record: JsonObject) => void): Reader {
  let records = 0;
  let tokens = 0;
  let length = 0;
  const tooLarge = () => recordTooLarge(`entry ${records + 1}`);
  const parser = boundedParser({ paths: [`${path}.*`], keepStack: false }, () => {
    if (++tokens > MAX_TOKENS_IN_RECORD) throw tooLarge();
  });
  parser.onValue = ({ value }) => {
    records++;
    tokens = 0;
    length = 0;
    onRecord(asObject(value));
  };
  return {
    write(chunk) {
      const text = records === 0 && length === 0 ? chunk.trimStart() : chunk;
      length += chunk.length;
      if (length > MAX_RECORD_LENGTH) throw tooLarge();
      try {
        // The parser drops U+FEFF from strings, so it passes through as a lone surrogate, which `asText` turns back.
        parser.write(text.replaceAll("\uFEFF", "\\udfff"));
      } catch (error) {
        // The parser's own message quotes the file.
        throw error instanceof Problem ? error : damaged(`its JSON has a syntax error at entry ${records + 1}`);
      }
    },
    end() {
      if (!parser.isEnded) throw cutOff(`its JSON stops at entry ${records + 1}`);
    },
  };
}

function boundedParser(options: ConstructorParameters<typeof JSONParser>[0], onToken: () => void): JSONParser {
  const parser = new JSONParser(options);
  let depth = 0;
  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > MAX_DEPTH) throw tooDeep("arrays or objects");
    onToken();
  };
  return parser;
}

export function asObject(value: unknown): JsonObject {
  return typeof value === "object" && value !== null ? (value as JsonObject) : {};
}

export function asText(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number"
    ? String(value).replace(/\uDFFF/gu, "\uFEFF")
    : undefined;
}

export function asTexts(value: unknown): string[] {
  return Array.isArray(value) ? value.flatMap((member) => asText(member) ?? asText(asObject(member).name) ?? []) : [];
}
