import { type Child, h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { attempt, type List, optional, pathWithId } from "../../api-client.ts";
import { button, confirming, copyable, field, postForm } from "../../components/forms.ts";
import { date } from "../../components/text.ts";
import { type Answer, type Context, formOf, member, type Page, type Routes } from "../../context.ts";
import { settingsPage } from "./section.ts";

const PATH = "/settings/keys";

interface Key {
  id: string;
  name: string | null;
  created_at: string;
  current: boolean;
}

function listKeys(context: Context): Promise<List<Key>> {
  member(context);
  return context.api.get("/api/keys?limit=200");
}

function keysPage(keys: List<Key> | undefined, problem?: Problem, made?: Child, typed = ""): Page {
  const form = postForm(PATH, {}, field("Name a new key", "name", { value: typed }), button("Make a key"));
  form.properties.className = ["inline"];
  return settingsPage(
    PATH,
    problem,
    made,
    h("h2", "Keys"),
    h("p", "Give each browser or app a key of its own, so that you can revoke one and keep the rest."),
    keys && h("ul.entries", keys.items.map(keyItem)),
    form,
  );
}

function keyItem({ id, name, created_at, current }: Key) {
  const question = current ? "This signs you out here." : "Whatever uses this key stops working.";
  const revoke = postForm(`${PATH}/revoke`, { id }, button("Revoke this key", { className: "danger" }));
  return h("li.entry.row", [
    h("div", [
      h("strong", h("bdi", name ?? "Unnamed")),
      h("p.source", "Made ", date(created_at), current ? " · signs in this browser" : ""),
    ]),
    confirming("Revoke", question, revoke),
  ]);
}

async function create(context: Context): Promise<Page> {
  member(context);
  const name = (await formOf(context))("name");
  const key = await attempt(context.api.send<{ api_key: string }>("POST", "/api/keys", { name }));
  // A new key is shown even if the list cannot be.
  const keys = await optional(listKeys(context));
  if (key instanceof Problem) return keysPage(keys, key, undefined, name);
  const once = h("p", "It is shown only this once, so copy it now.");
  return keysPage(keys, undefined, h("div.panel", h("h2", "Your new key"), once, copyable("the new key", key.api_key)));
}

async function revoke(context: Context): Promise<Answer> {
  const keys = await listKeys(context);
  const id = (await formOf(context))("id");
  const result = await attempt(context.api.send("DELETE", pathWithId("/api/keys", id)));
  if (result instanceof Problem) return keysPage(keys, result);
  if (!keys.items.some((key) => key.id === id && key.current)) return { redirect: `${PATH}?done=revoked` };
  context.cookies.clear("key");
  return { redirect: "/sign-in?done=revoked" };
}

export const keyRoutes: Routes = {
  [PATH]: { GET: async (context) => keysPage(await listKeys(context)), POST: create },
  [`${PATH}/revoke`]: { POST: revoke },
};
