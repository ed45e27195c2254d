import { JSONParser, TokenType } from "@streamparser/json";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Reader } from "./entry.ts";
import { cutOff, DEEPEST, damaged, LONGEST_RECORD, recordTooLarge, tooDeep } from "./refusals.ts";

export type JsonObject = Record<string, unknown>;

const MOST_TOKENS_IN_RECORD = 500_000;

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

/** Hands over each member of the array at `path`, and keeps none. */
export function jsonReader(path: string, onRecord: (record: JsonObject) => void): Reader {
  let records = 0;
  let tokens = 0;
  let length = 0;
  const tooLarge = () => recordTooLarge(`entry ${records + 1}`);
  const parser = boundedParser({ paths: [`${path}.*`], keepStack: false }, () => {
    if (++tokens > MOST_TOKENS_IN_RECORD) throw tooLarge();
  });
  parser.onValue = ({ value }) => {
    records++;
    tokens = 0;
    length = 0;
    onRecord(objectIn(value));
  };
  return {
    write(chunk) {
      length += chunk.length;
      if (length > LONGEST_RECORD) throw tooLarge();
      try {
        parser.write(chunk);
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
  // biome-ignore lint/complexity/useLiteralKeys: no option stops it from dropping U+FEFF from inside strings
  parser["tokenizer"].bufferedString.decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  let depth = 0;
  parser.onToken = ({ token }) => {
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) depth++;
    if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > DEEPEST) throw tooDeep("arrays or objects");
    onToken();
  };
  return parser;
}

export function objectIn(value: unknown): JsonObject {
  return typeof value === "object" && value !== null ? (value as JsonObject) : {};
}

export function textIn(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

export function textsIn(value: unknown): string[] {
  return Array.isArray(value) ? value.flatMap((member) => textIn(member) ?? textIn(objectIn(member).name) ?? []) : [];
}
