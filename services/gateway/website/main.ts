import { Problem } from "../../../shared/contracts/problem.ts";
import { otherMethod } from "../../../shared/http/api.ts";
import type { Handler } from "../../../shared/http/handler.ts";
import { toProblem } from "../../../shared/http/responses.ts";
import type { Log } from "../../../shared/service/log.ts";
import { apiClient } from "./api-client.ts";
import type { Answer, Context, Routes } from "./context.ts";
import { cookiesOf } from "./cookies.ts";
import { refuseCrossSite } from "./csrf.ts";
import { renderDocument } from "./layout.ts";
import { conversationRoutes } from "./pages/conversation.ts";
import { errorPage } from "./pages/error.ts";
import { extensionRoutes } from "./pages/extension.ts";
import { homeRoutes } from "./pages/home.ts";
import { joinRoutes } from "./pages/join.ts";
import { membersRoutes } from "./pages/members.ts";
import { namespaceRoutes } from "./pages/namespace.ts";
import { referenceRoutes } from "./pages/reference.ts";
import { accountRoutes } from "./pages/settings/account.ts";
import { importRoutes } from "./pages/settings/imports.ts";
import { keyRoutes } from "./pages/settings/keys.ts";
import { profileRoutes } from "./pages/settings/profile.ts";
import { searchRoutes } from "./pages/settings/search.ts";
import { toolRoutes } from "./pages/settings/tools.ts";
import { shareRoutes } from "./pages/share.ts";
import { signInPage, signInRoutes } from "./pages/sign-in.ts";
import { siteRoutes } from "./pages/site.ts";
import { basePath } from "./paths.ts";
import { fileRoutes } from "./static-files.ts";

const SAFETY = {
  "content-security-policy":
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; manifest-src 'self'; " +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // With no-referrer, browsers would also hide the Origin of our own forms.
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** The website: a client of `api` like any other, with no data of its own. */
export function website(api: Handler, publicUrl: string, log: Log): Handler {
  const routes: Routes = {
    ...homeRoutes,
    ...joinRoutes,
    ...signInRoutes,
    ...siteRoutes,
    ...conversationRoutes,
    ...shareRoutes,
    ...membersRoutes,
    ...profileRoutes,
    ...searchRoutes,
    ...keyRoutes,
    ...importRoutes,
    ...toolRoutes,
    ...accountRoutes,
    ...namespaceRoutes,
    ...referenceRoutes,
    ...extensionRoutes(publicUrl, log),
    ...fileRoutes(publicUrl),
  };

  return async (request, meta) => {
    const url = new URL(request.url);
    const pattern = url.pathname.startsWith("/site/") ? "/site/{site}" : url.pathname.replace(/(?<=.)\/$/, "");
    const route = routes[pattern];
    if (route) meta.route = pattern;
    const cookies = cookiesOf(request, publicUrl);
    const apiWith = (key?: string) => apiClient(api, meta, key);
    const context = { request, url, publicUrl, cookies, apiWith, api: apiWith(cookies.get("key")?.api_key) };
    const answer = await answerTo(context, route).catch((error) => refusal(context, toProblem(error, log, meta)));
    return respond(context, answer);
  };
}

async function answerTo(context: Context, route: Routes[string] | undefined): Promise<Answer> {
  const { request, publicUrl } = context;
  if (!route) throw new Problem(404, "route_unknown", "There is no page at this address. Check it for a typo.");
  const { method } = request;
  const action = method === "POST" ? route.POST : method === "GET" || method === "HEAD" ? route.GET : undefined;
  if (method === "POST" && action) refuseCrossSite(request, publicUrl);
  if (action) return action(context);
  // Browsers come back to a form's address with a GET, as when they restore a tab.
  return method === "GET" ? { redirect: parentOf(context.url) } : otherMethod(request, Object.keys(route));
}

function parentOf({ pathname }: URL): string {
  return pathname.replace(/\/[^/]+\/?$/, "") || "/";
}

function refusal(context: Context, problem: Problem): Answer {
  if (problem.status !== 401) return errorPage(problem);
  const { request, url, cookies } = context;
  const wasSignedIn = cookies.get("key") !== undefined;
  if (wasSignedIn) cookies.clear("key");
  const next = request.method === "POST" ? parentOf(url) : url.pathname + url.search;
  return { ...signInPage(next, wasSignedIn ? problem : undefined), problem };
}

function respond(context: Context, answer: Answer): Response {
  const headers = new Headers({ ...SAFETY, "cache-control": "no-store" });
  for (const cookie of context.cookies.changes()) headers.append("set-cookie", cookie);
  if (answer instanceof Response) {
    for (const [name, value] of answer.headers) if (!name.startsWith("access-control-")) headers.set(name, value);
    return new Response(answer.body, { status: answer.status, headers });
  }
  if ("redirect" in answer) {
    headers.set("location", basePath(context.publicUrl) + answer.redirect);
    return new Response(null, { status: 303, headers });
  }
  const { status = 200, retryAfterSeconds } = answer.problem ?? {};
  headers.set("content-type", "text/html; charset=utf-8");
  if (retryAfterSeconds) headers.set("retry-after", String(retryAfterSeconds));
  return new Response(renderDocument(context, answer), { status, headers });
}
