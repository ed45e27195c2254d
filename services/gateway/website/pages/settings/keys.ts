import { type Child, h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem, type List, optional, pathWithId } from "../../api-client.ts";
import { button, confirmButton, copyable, field, postForm } from "../../components/forms.ts";
import { date } from "../../components/text.ts";
import { type Context, type PageResult, readForm, requireSession } from "../../context.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/keys";

interface Key {
  id: string;
  name: string | null;
  created_at: string;
  current: boolean;
}

function listKeys(context: Context): Promise<List<Key>> {
  requireSession(context);
  return context.api.get("/api/keys?limit=200");
}

function keysView(keys: List<Key> | undefined, problem?: Problem, newKeyPanel?: Child, typed = ""): SectionView {
  const form = postForm(PATH, {}, field("Name a new key", "name", { value: typed }), button("Make a key"));
  form.properties.className = ["inline"];
  return sectionView(
    problem,
    newKeyPanel,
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
    confirmButton("Revoke", question, revoke),
  ]);
}

async function create(context: Context): Promise<SectionView> {
  requireSession(context);
  const name = (await readForm(context))("name");
  const key = await catchProblem(context.api.send<{ api_key: string }>("POST", "/api/keys", { name }));
  // A new key is shown even if the list cannot be.
  const keys = await optional(listKeys(context));
  if (key instanceof Problem) return keysView(keys, key, undefined, name);
  const once = h("p", "It is shown only this once, so copy it now.");
  return keysView(keys, undefined, h("div.panel", h("h2", "Your new key"), once, copyable("the new key", key.api_key)));
}

async function revoke(context: Context): Promise<PageResult<SectionView>> {
  const keys = await listKeys(context);
  const id = (await readForm(context))("id");
  const result = await catchProblem(context.api.send("DELETE", pathWithId("/api/keys", id)));
  if (result instanceof Problem) return keysView(keys, result);
  if (!keys.items.some((key) => key.id === id && key.current)) return { redirect: `${PATH}?done=revoked` };
  context.cookies.clear("key");
  return { redirect: "/sign-in?done=revoked" };
}

export const keysSection: Section = {
  label: "Keys",
  path: PATH,
  position: 30,
  routes: {
    [PATH]: { GET: async (context) => keysView(await listKeys(context)), POST: create },
    [`${PATH}/revoke`]: { POST: revoke },
  },
};
