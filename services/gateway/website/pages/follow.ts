import { h } from "hastscript";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { parseSiteUrl } from "../../../../shared/links/site.ts";
import { type Api, catchProblem } from "../api-client.ts";
import { ACTION_LABELS, type FollowAction, followForm } from "../components/follow-form.ts";
import { errorNotice } from "../components/forms.ts";
import { memberAnchor } from "../components/member.ts";
import { pluralize } from "../components/text.ts";
import {
  type Context,
  type Fields,
  type Page,
  type PageResult,
  type Route,
  type Routes,
  readForm,
  readQuery,
  requireSession,
  viewerOf,
} from "../context.ts";
import { localPath, withParameters, withQuery } from "../paths.ts";
import { shownName } from "../readable-host.ts";
import { signInWith } from "./sign-in.ts";

/** Each site is one request to the API. The rest of a longer list comes back in the form, to send again. */
const SITES_PER_POST = 100;

interface FollowRequest {
  action: FollowAction;
  sites: string[];
  /** The path to go back to. */
  next: string;
}

function toRequest(action: FollowAction, fields: Fields): FollowRequest {
  const sites = [...new Set(fields.all("site").slice(0, LIMITS.follows).map(parseSiteUrl))];
  return { action, sites, next: localPath(fields("next")) || "/" };
}

function confirmPage(context: Context, { action, sites, next }: FollowRequest, problem?: Problem, done = 0): Page {
  const viewer = viewerOf(context);
  const whom = sites.length === 1 ? shownName(sites[0] ?? "") : pluralize(sites.length, "member");
  const title = `${ACTION_LABELS[action]} ${whom}`;
  const choices = sites.map((site_url) => ({ site_url }));
  return {
    title,
    problem,
    main: [
      h("h1", title),
      h("p.lead", "Your front page shows what the people that you follow share. Anyone can see whom you follow."),
      done > 0
        ? h(
            "p.notice",
            { role: "status" },
            `${pluralize(done, "member")} done. ${sites.length === 1 ? "This one is" : "These are"} left.`,
          )
        : undefined,
      errorNotice(problem),
      followForm(context, action, choices, next),
      viewer
        ? undefined
        : h("p.hint", "Without an account, you can follow any member in a feed reader, from their page."),
    ],
  };
}

function send(api: Api, action: FollowAction, site_url: string): Promise<unknown> {
  if (action === "follow") return api.send("POST", "/api/follows", { site_url });
  return api.send("DELETE", withQuery("/api/follows", { site_url }));
}

async function authorize(context: Context, form: Fields): Promise<Api> {
  if (form("key")) await signInWith(context, form("key"));
  requireSession(context);
  return context.api;
}

async function submit(context: Context, action: FollowAction): Promise<PageResult> {
  const form = readForm(context);
  const request = toRequest(action, form);
  const { sites, next } = request;
  if (sites.length === 0) return { redirect: withParameters(next, { done: "unchanged" }) };

  function askAgain(done: number, problem?: Problem): Page {
    // The router holds the form, and asks for a full key.
    if (problem?.code === "scope_insufficient") throw problem;
    if (problem?.status === 401 && !form("key")) context.cookies.clear("key");
    return confirmPage(context, { ...request, sites: sites.slice(done) }, problem, done);
  }

  const api = await catchProblem(authorize(context, form));
  if (api instanceof Problem) return askAgain(0, api);
  let gone = 0;
  for (const [index, site] of sites.entries()) {
    if (index === SITES_PER_POST) return askAgain(index);
    const result = await catchProblem(send(api, action, site));
    if (!(result instanceof Problem)) continue;
    if (result.status !== 404 && result.status !== 410) return askAgain(index, result);
    gone++;
  }
  const anchor = sites.length === 1 && gone === 0 ? `#${memberAnchor(sites[0] ?? "")}` : "";
  return { redirect: withParameters(next, { done: outcome(request, gone) }) + anchor };
}

/** The confirmation to show, given how many of the sites turned out to be no members. */
function outcome({ action, sites }: FollowRequest, gone: number): string {
  if (action === "unfollow") return "unfollowed";
  if (gone === sites.length) return "no-member";
  return gone > 0 ? "followed-some" : sites.length > 1 ? "followed-all" : "followed";
}

function route(action: FollowAction): Route {
  return {
    GET(context) {
      const request = toRequest(action, readQuery(context));
      return request.sites.length > 0 ? confirmPage(context, request) : { redirect: "/members" };
    },
    POST: (context) => submit(context, action),
  };
}

export const followRoutes: Routes = { "/follow": route("follow"), "/unfollow": route("unfollow") };
