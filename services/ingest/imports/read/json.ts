import { JSONParser, type JSONParserOptions, type ParsedElementInfo, TokenType } from "@streamparser/json";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Reader } from "./entry.ts";
import { asObject, asText, type JsonObject } from "./json-values.ts";
import { holdsPassword, isPasswordInJson } from "./passwords.ts";
import {
  cutOff,
  damaged,
  MAX_DEPTH,
  MAX_RECORD_LENGTH,
  passwordsRefused,
  recordTooLarge,
  tooDeep,
} from "./refusals.ts";

/** The paths in the first four levels of a document's start, such as `$.items.*.url`, each with its last text. */
export type Outline = ReadonlyMap<string, string | undefined>;

type JsonHandler = { onToken(token: TokenType): void; onValue(found: ParsedElementInfo): void; records(): number };

export const MAX_TOKENS_IN_RECORD = 500_000;

export function jsonOutline(head: string): { outline: Outline; hasPasswords: boolean } {
  const outline = new Map<string, string | undefined>();
  let hasPasswords = false;
  const parser = boundedParser({ emitPartialTokens: true, emitPartialValues: true }, () => undefined);
  parser.onValue = ({ key, value, stack, partial }) => {
    hasPasswords ||= !partial && typeof key === "string" && isPasswordInJson(stack, key, value);
    if (stack.length > 4) return;
    const steps = [...stack.slice(1).map((parent) => parent.key), key];
    outline.set(["$", ...steps.map((step) => (typeof step === "string" ? step : "*"))].join("."), asText(value));
  };
  try {
    parser.write(head);
  } catch (error) {
    // What came before a syntax error may still name the format, whose reader will then report the error.
    if (error instanceof Problem) throw error;
  }
  return { outline, hasPasswords };
}

/** Streams the array at `path`, calling `onRecord` for each member. */
export function jsonReader(path: string, onRecord: (record: JsonObject) => void): Reader {
  let records = 0;
  let tokens = 0;
  return jsonStream(
    { paths: [`${path}.*`], keepStack: false },
    {
      records: () => records,
      onToken() {
        if (++tokens > MAX_TOKENS_IN_RECORD) throw recordTooLarge(`entry ${records + 1}`);
      },
      onValue({ value, stack }) {
        if (holdsPassword(stack, asObject(value))) throw passwordsRefused();
        records++;
        tokens = 0;
        onRecord(asObject(value));
      },
    },
  );
}

/** Parses JSON piece by piece, and reports its faults by the number of the record that has them. */
export function jsonStream(options: JSONParserOptions, { onToken, onValue, records }: JsonHandler) {
  let hasStarted = false;
  let lengthSinceValue = 0;
  const place = () => `entry ${records() + 1}`;
  const parser = boundedParser(options, onToken);
  parser.onValue = (found) => {
    lengthSinceValue = 0;
    if (typeof found.key === "string" && isPasswordInJson(found.stack, found.key, found.value))
      throw passwordsRefused();
    onValue(found);
  };
  return {
    write(chunk: string) {
      const text = hasStarted ? chunk : chunk.trimStart();
      hasStarted = true;
      lengthSinceValue += chunk.length;
      if (lengthSinceValue > MAX_RECORD_LENGTH) throw recordTooLarge(place());
      try {
        // The parser drops U+FEFF from strings, so it passes through as a lone surrogate, which `asText` turns back.
        parser.write(text.replaceAll("\uFEFF", "\\udfff"));
      } catch (error) {
        // The parser's own message quotes the file.
        throw error instanceof Problem ? error : damaged(`its JSON has a syntax error at ${place()}`);
      }
    },
    end() {
      if (!parser.isEnded) throw cutOff(`its JSON stops at ${place()}`);
    },
  };
}

function boundedParser(options: JSONParserOptions, onToken: (token: TokenType) => void): JSONParser {
  const parser = new JSONParser(options);
  let depth = 0;
  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > MAX_DEPTH) throw tooDeep("arrays or objects");
    onToken(token);
  };
  return parser;
}
