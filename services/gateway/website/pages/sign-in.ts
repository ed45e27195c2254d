import { h } from "hastscript";
import type { Scope } from "../../../../shared/contracts/operation.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../shared/contracts/records.ts";
import { type Api, catchProblem } from "../api-client.ts";
import { button, errorNotice, keyField, postForm } from "../components/forms.ts";
import { shareForm } from "../components/share-form.ts";
import { type Context, type Page, type PageResult, type Routes, readForm, readQuery } from "../context.ts";
import { KEY_PATTERN } from "../cookies.ts";
import { MAX_REDIRECT_LENGTH } from "../forms/stamp.ts";
import { localPath, withQuery } from "../paths.ts";
import { endSession } from "../session.ts";
import { valuesFromPath } from "../share-values.ts";

export function signInForm(next: string) {
  return postForm("/sign-in", { next }, keyField(true), h("p.buttons", button("Sign in")));
}

export function signInPage({ instance }: Context, next: string, problem?: Problem): Page {
  const join = withQuery("/join", { next });
  const pair = withQuery("/pair", { next });
  return {
    title: "Sign in",
    problem,
    main: [
      h("h1", "Sign in"),
      errorNotice(problem),
      signInForm(next),
      h("section", [
        h("h2", "No key?"),
        instance.joining === "closed"
          ? h("p", "No new members are taken.")
          : h("p", "If you are new, ", h("a", { href: join }, "join with your website"), "."),
        h("p", "If another browser is signed in, ", h("a", { href: pair }, "use a code from it"), "."),
        h("p", "If you lost it, ", h("a", { href: join }, "prove your site again"), ". Your rewebs stay."),
      ]),
    ],
  };
}

export async function signInWith({ apiWith, cookies }: Context, typed: string): Promise<void> {
  const api_key = typed.trim();
  if (!KEY_PATTERN.test(api_key)) {
    throw new Problem(401, "key_missing", "Paste your whole key, or join to get one.");
  }
  const api = apiWith(api_key);
  const [{ site_url }, scope] = await Promise.all([api.get<Profile>("/api/me"), scopeOfKey(api)]);
  cookies.set("key", { api_key, site_url, scope });
}

/** Only decides what pages offer. The API checks the key's scope on every request. */
async function scopeOfKey(api: Api): Promise<Scope> {
  const keys = await catchProblem(api.get("/api/keys?limit=1"));
  return keys instanceof Problem && keys.code === "scope_insufficient" ? "share" : "full";
}

async function signIn(context: Context): Promise<PageResult> {
  const form = readForm(context);
  const next = localPath(form("next"));
  const problem = await catchProblem(signInWith(context, form("key")));
  if (problem) return signInPage(context, next, problem);
  return afterSigningIn(context, next || "/");
}

/** Goes on to `next`. A draft that is too long for a redirect is shown at once. */
export function afterSigningIn(context: Context, next: string): PageResult {
  const values = next.length > MAX_REDIRECT_LENGTH && valuesFromPath(next);
  if (values)
    return { title: "Share a page", address: null, main: [h("h1", "Share a page"), shareForm(context, values)] };
  return { redirect: next };
}

function signOut(context: Context): PageResult {
  endSession(context);
  return { redirect: "/?done=signed-out" };
}

export const signInRoutes: Routes = {
  "/sign-in": { GET: (context) => signInPage(context, localPath(readQuery(context)("next"))), POST: signIn },
  "/sign-out": { POST: signOut },
};
