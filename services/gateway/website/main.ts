import type { Root } from "hast";
import type { InstanceInfo } from "../../../shared/contracts/instance.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { otherMethod } from "../../../shared/http/api.ts";
import type { Handler, RequestMeta } from "../../../shared/http/handler.ts";
import { toProblem } from "../../../shared/http/responses.ts";
import type { Log } from "../../../shared/service/log.ts";
import { apiClient } from "./api-client.ts";
import type { Context, PageResult, Route, Routes } from "./context.ts";
import { createCookieJar } from "./cookies.ts";
import { refuseCrossSite } from "./csrf.ts";
import { CONFIRMATIONS } from "./forms/confirmations.ts";
import { canHoldForm, checkSender, heldFormPage } from "./forms/held-form.ts";
import { receiveForm } from "./forms/receive.ts";
import { createSendOnce } from "./forms/send-once.ts";
import { withLanguages } from "./languages.ts";
import { renderDocument } from "./layout.ts";
import { aboutRoutes } from "./pages/about.ts";
import { errorPage, sendAgainPage } from "./pages/error.ts";
import { extensionRoutes } from "./pages/extension.ts";
import * as pages from "./pages/index.ts";
import { signInPage } from "./pages/sign-in.ts";
import { basePath, withQuery } from "./paths.ts";
import { followOwnMove } from "./session.ts";
import { staticFileRoutes } from "./static-files.ts";
import { createTurns, type TakeTurn } from "./turns.ts";

const SECURITY_HEADERS = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; manifest-src 'self'; " +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // With no-referrer, browsers would also hide the Origin of our own forms.
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** A form names the page to return to. Proxies refuse a very long address, and `sendOnce` keeps each in memory. */
const MAX_LOCATION_LENGTH = 3000;

const LONG_ADDRESS_LENGTH = 4096;

interface WebsiteSettings {
  publicUrl: string;
  instance: InstanceInfo;
  /** The operator's own text for /about. */
  aboutText: Root | undefined;
}

/** The website: a client of `api` like any other, with no data of its own. */
export function website(api: Handler, { publicUrl, instance, aboutText }: WebsiteSettings, log: Log): Handler {
  const tables: Routes[] = [
    ...Object.values(pages),
    aboutRoutes(aboutText),
    extensionRoutes(publicUrl, log),
    staticFileRoutes(publicUrl, instance.name),
  ];
  const routes: Routes = Object.assign({}, ...tables);
  const wildcards = Object.keys(routes).filter((path) => path.endsWith("}"));
  const pagePaths = new Set(Object.values(pages).flatMap((table) => Object.keys(table)));
  const sendOnce = createSendOnce();
  const withTurns = createTurns();

  async function respond(request: Request, meta: RequestMeta, takeTurn: TakeTurn): Promise<Response> {
    const url = new URL(request.url);
    const wildcard = wildcards.find((path) => url.pathname.startsWith(path.slice(0, path.indexOf("{"))));
    const pattern = wildcard ?? url.pathname.replace(/(?<=.)\/$/, "");
    const route = routes[pattern];
    if (route) meta.route = pattern;

    const cookies = createCookieJar(request, publicUrl);
    const apiWith = (key?: string) => apiClient(api, meta, key, takeTurn);
    const context: Context = {
      request,
      url,
      publicUrl,
      instance,
      cookies,
      form: new URLSearchParams(),
      apiWith,
      get api() {
        return apiWith(cookies.get("key")?.api_key);
      },
    };
    if (pagePaths.has(pattern)) await followOwnMove(context);

    const refuse = (error: unknown) => toResponse(context, errorResult(context, toProblem(error, log, meta)));
    const finish = async (result: PageResult) =>
      toResponse(context, "main" in result ? await withLanguages(context, result) : result);
    const answer = (result: Promise<PageResult>) => result.then(finish, refuse);
    const handlePost = request.method === "POST" && route?.POST;
    const waitIfLong = request.url.length > LONG_ADDRESS_LENGTH ? takeTurn : async () => {};
    if (!handlePost) return answer(waitIfLong().then(() => show(context, route)));

    try {
      refuseCrossSite(request, publicUrl);
      context.form = await receiveForm(context, takeTurn);
      await waitIfLong();
    } catch (error) {
      const problem = toProblem(error, log, meta);
      return toResponse(context, problem.status === 503 ? sendAgainPage(problem) : errorPage(problem));
    }
    return sendOnce(context, () => answer(checkSender(context).then(() => handlePost(context))));
  }

  return (request, meta) => withTurns(meta.client, (takeTurn) => respond(request, meta, takeTurn));
}

async function show(context: Context, route: Route | undefined): Promise<PageResult> {
  const { request } = context;
  if (!route) throw new Problem(404, "route_unknown", "There is no page at this address. Check it for a typo.");
  const { method } = request;
  if (route.GET && (method === "GET" || method === "HEAD")) return route.GET(context);
  // A restored tab requests a POST-only path with GET. Redirect it to the form's page.
  return method === "GET" ? { redirect: parentPath(context.url) } : otherMethod(request, Object.keys(route));
}

function parentPath({ pathname }: URL): string {
  return pathname.replace(/\/[^/]+\/?$/, "") || "/";
}

function errorResult(context: Context, problem: Problem): PageResult {
  const { request, url, cookies } = context;
  const wasSignedIn = cookies.get("key") !== undefined;
  const keyWasTyped = context.form.has("key");
  if (wasSignedIn && problem.status === 401 && !keyWasTyped) cookies.clear("key");
  if (canHoldForm(context, problem)) return heldFormPage(context, problem);
  if (problem.status !== 401) return errorPage(problem);
  const next = request.method === "POST" ? parentPath(url) : url.pathname + url.search;
  return { ...signInPage(context, next, wasSignedIn ? problem : undefined), problem };
}

/**
 * A redirect's `?done=` names a confirmation. A cookie goes with it, so that only the visitor who sent the form sees
 * the confirmation, and only once. Returns the one that this page shows.
 */
function passConfirmation({ cookies, url }: Context, result: PageResult): string | undefined {
  if ("redirect" in result) {
    const done = confirmationIn(result.redirect, url);
    if (done) cookies.set("done", done);
    return undefined;
  }
  const done = url.searchParams.get("done");
  if (!done || done !== cookies.get("done")) return undefined;
  cookies.clear("done");
  return done;
}

function confirmationIn(redirect: string, base: URL): string | undefined {
  const done = new URL(redirect, base).searchParams.get("done");
  return done && CONFIRMATIONS.has(done) ? done : undefined;
}

function withinLimit(redirect: string, base: URL): string {
  if (redirect.length <= MAX_LOCATION_LENGTH) return redirect;
  return withQuery("/", { done: confirmationIn(redirect, base) });
}

function toResponse(context: Context, result: PageResult): Response {
  const confirmation = passConfirmation(context, result);
  const headers = new Headers({ ...SECURITY_HEADERS, "cache-control": "no-store" });
  for (const cookie of context.cookies.changes()) headers.append("set-cookie", cookie);
  if (result instanceof Response) {
    for (const [name, value] of result.headers) if (!name.startsWith("access-control-")) headers.set(name, value);
    return new Response(result.body, { status: result.status, headers });
  }
  if ("redirect" in result) {
    headers.set("location", basePath(context.publicUrl) + withinLimit(result.redirect, context.url));
    return new Response(null, { status: 303, headers });
  }
  const { status = 200, retryAfterSeconds } = result.problem ?? {};
  headers.set("content-type", "text/html; charset=utf-8");
  if (retryAfterSeconds) headers.set("retry-after", String(retryAfterSeconds));
  return new Response(renderDocument(context, result, confirmation), { status, headers });
}
