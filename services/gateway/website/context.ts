import type { Child } from "hastscript";
import type { InstanceInfo } from "../../../shared/contracts/instance.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cut, oneLine, storable } from "../../../shared/contracts/text.ts";
import type { Api } from "./api-client.ts";
import type { Cookie, CookieJar } from "./cookies.ts";
import { withParameters } from "./paths.ts";

/** What a page handler is given for one request. */
export interface Context {
  request: Request;
  url: URL;
  publicUrl: string;
  instance: InstanceInfo;
  cookies: CookieJar;
  /** What a POST sent. For an upload, whose body is left to its handler, this is the query. */
  form: URLSearchParams;
  /** Sends the visitor's key, if they are signed in. */
  readonly api: Api;
  apiWith(key?: string): Api;
}

export interface Page {
  title: string;
  main: Child;
  /** Sets the response's status. The page must show the message itself. */
  problem?: Problem;
  /** The page is the share form, so the header must not lead away from what is typed in it. */
  holdsDraft?: boolean;
  /**
   * For the answer to a POST: where a GET shows it again, if that is not the page which showed the form. It is null if
   * no GET can, so that Reload sends the form again.
   */
  address?: string | null;
  /** A feed's address, for autodiscovery. */
  feed?: string;
  /** Open Graph properties, from which other sites make a preview of a link to this page. */
  preview?: Record<"type" | "title" | "description" | "url", string>;
}

export type PageResult<View = Page> = View | { redirect: string } | Response;
export type PageHandler<View = Page> = (context: Context) => PageResult<View> | Promise<PageResult<View>>;
export type Route<View = Page> = { GET?: PageHandler<View>; POST?: PageHandler<View> };

/** Routes by path. A path that ends in a placeholder, like `/site/{site}`, matches everything under its prefix. */
export type Routes<View = Page> = Record<string, Route<View>>;

export interface Fields {
  /** A field's text; empty if it is absent. */
  (name: string): string;
  /** Every value of a field that repeats. */
  all(name: string): string[];
}

const SEARCH_LENGTH = 200;

export function toFields(parameters: URLSearchParams): Fields {
  const clean = (text: string) => storable(text).replace(/\r\n?/g, "\n");
  const all = (name: string) => parameters.getAll(name).map(clean);
  return Object.assign((name: string) => clean(parameters.get(name) ?? ""), { all });
}

export function readQuery({ url }: Context): Fields {
  return toFields(url.searchParams);
}

/** The words in `?q=`, cut to a length that every search takes. */
export function readSearch(context: Context): string {
  return cut(oneLine(readQuery(context)("q")), SEARCH_LENGTH);
}

/** This page's path and query, with `changes`, and without the confirmation that it may be showing. */
export function currentPath({ url }: Context, changes: Record<string, string | undefined> = {}): string {
  return withParameters(url.pathname + url.search, { done: undefined, ...changes });
}

export function isUpload({ headers }: Request): boolean {
  return /^multipart\//i.test(headers.get("content-type") ?? "");
}

export function readForm({ form }: Context): Fields {
  return toFields(form);
}

/** The address of the site that is signed in, if any. */
export function viewerOf({ cookies }: Context): string | undefined {
  return cookies.get("key")?.site_url;
}

/** The signed-in member's key and site. Otherwise throws a 401, which the router answers with the sign-in form. */
export function requireSession({ cookies }: Context): Cookie<"key"> {
  const session = cookies.get("key");
  if (!session) throw new Problem(401, "signed_out", "Sign in to go on.");
  return session;
}
