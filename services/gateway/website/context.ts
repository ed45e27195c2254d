import type { Child } from "hastscript";
import { Problem } from "../../../shared/contracts/problem.ts";
import { storable } from "../../../shared/contracts/text.ts";
import { readBytes } from "../../../shared/http/input.ts";
import type { Api } from "./api-client.ts";
import type { Cookie, Cookies } from "./cookies.ts";

/** What a page knows of one request. */
export interface Context {
  request: Request;
  url: URL;
  publicUrl: string;
  cookies: Cookies;
  /** With the visitor's key, if they are signed in. */
  api: Api;
  apiWith(key: string): Api;
}

export interface Page {
  title: string;
  main: Child;
  /** What was refused. It sets the status; showing it is up to the page. */
  problem?: Problem;
  /** A feed's address, for autodiscovery. */
  feed?: string;
}

export type Answer = Page | { redirect: string } | Response;
type Action = (context: Context) => Answer | Promise<Answer>;
export type Routes = Record<string, { GET?: Action; POST?: Action }>;

/** A field's text; empty if it is absent. */
export type Fields = (name: string) => string;

/** Room for a note that is far too long, so that it can be handed back. */
const FORM_LIMIT = { bytes: 1024 * 1024, ms: 30_000, advice: "Go back and shorten what you typed." };

export function fieldsOf(parameters: URLSearchParams): Fields {
  return (name) => storable(parameters.get(name) ?? "").replace(/\r\n?/g, "\n");
}

export function queryOf({ url }: Context): Fields {
  return fieldsOf(url.searchParams);
}

export async function formOf({ request }: Context): Promise<Fields> {
  return fieldsOf(new URLSearchParams(new TextDecoder().decode(await readBytes(request, FORM_LIMIT))));
}

/** The router answers any 401 with the form to sign in. */
export function member({ cookies }: Context): Cookie<"key"> {
  const session = cookies.get("key");
  if (!session) throw new Problem(401, "signed_out", "Sign in to go on.");
  return session;
}
