import type { Child } from "hastscript";
import { Problem } from "../../../shared/contracts/problem.ts";
import { storable } from "../../../shared/contracts/text.ts";
import { readBytes } from "../../../shared/http/input.ts";
import type { Api } from "./api-client.ts";
import type { Cookie, CookieJar } from "./cookies.ts";

/** What a page handler is given for one request. */
export interface Context {
  request: Request;
  url: URL;
  publicUrl: string;
  cookies: CookieJar;
  /** Sends the visitor's key, if they are signed in. */
  api: Api;
  apiWith(key: string): Api;
}

export interface Page {
  title: string;
  main: Child;
  /** Sets the response's status. The page must show the message itself. */
  problem?: Problem;
  /** A feed's address, for autodiscovery. */
  feed?: string;
}

export type PageResult<View = Page> = View | { redirect: string } | Response;
export type PageHandler<View = Page> = (context: Context) => PageResult<View> | Promise<PageResult<View>>;
export type Route<View = Page> = { GET?: PageHandler<View>; POST?: PageHandler<View> };

/** Routes by path. A path that ends in a placeholder, like `/site/{site}`, matches everything under its prefix. */
export type Routes<View = Page> = Record<string, Route<View>>;

/** A field's text; empty if it is absent. */
export type Fields = (name: string) => string;

/** The limit is generous, so that a note that is too long can be shown again for editing. */
const FORM_LIMIT = { bytes: 1024 * 1024, ms: 30_000, advice: "Go back and shorten what you typed." };

export function toFields(parameters: URLSearchParams): Fields {
  return (name) => storable(parameters.get(name) ?? "").replace(/\r\n?/g, "\n");
}

export function readQuery({ url }: Context): Fields {
  return toFields(url.searchParams);
}

export async function readForm({ request }: Context): Promise<Fields> {
  return toFields(new URLSearchParams(new TextDecoder().decode(await readBytes(request, FORM_LIMIT))));
}

/** The signed-in member's key and site. Otherwise throws a 401, which the router answers with the sign-in form. */
export function requireSession({ cookies }: Context): Cookie<"key"> {
  const session = cookies.get("key");
  if (!session) throw new Problem(401, "signed_out", "Sign in to go on.");
  return session;
}
