import { z } from "zod";

/** What a key may do. A `full` key may do everything that a `share` key may. */
export const SCOPES = ["full", "share"] as const;

export type Scope = (typeof SCOPES)[number];

/** One route of the API. Its service validates by it, the gateway routes by it, and OpenAPI is generated from it. */
export interface Operation<Query extends z.ZodObject = z.ZodObject, Body extends z.ZodType = z.ZodType> {
  method: "get" | "post" | "patch" | "delete";
  /** With parameters as `{name}`. */
  path: string;
  summary: string;
  description?: string;
  needsKey?: boolean;
  /** The least scope that the key needs, `full` unless given. The handler passes it to its check of the key. */
  scope?: Scope;
  query?: Query;
  body?: Body;
  bodyOptional?: boolean;
  /** The most that `body` may take, if that is not `LIMITS.bodyBytes`. */
  bodyBytes?: number;
  /** A body that is not JSON. */
  upload?: { types: readonly string[]; description: string };
  answers: Record<number, { description: string; schema?: z.ZodType; types?: readonly string[] }>;
}

export function operation<const Definition extends Operation>(definition: Definition): Definition {
  return definition;
}

export function wholeNumber() {
  const error = "must be a whole number, 1 or more";
  return z.coerce
    .number({ error })
    .min(1, error)
    .refine((number) => number % 1 === 0, error);
}

export function limitParameter(usual = 50, most = 200) {
  return wholeNumber()
    .default(usual)
    .transform((limit) => Math.min(limit, most))
    .describe(`How many to return: ${usual} unless given, and ${most} at most`);
}

export const cursorParameter = z.string().optional().describe("From the previous page");

export const paging = { limit: limitParameter(), cursor: cursorParameter };
