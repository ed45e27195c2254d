import { type Child, h } from "hastscript";
import type { KeyInfo, Pairing } from "../../../../../shared/contracts/keys.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem, type List, optional, pathWithId } from "../../api-client.ts";
import { button, confirmButton, copyable, field, postForm } from "../../components/forms.ts";
import { dateAndTime } from "../../components/text.ts";
import { type Context, type Fields, type PageResult, readForm, requireSession } from "../../context.ts";
import { extensionPanel, PAIRING_PATH, pairingForm, phonePanel, scopeChoice } from "./pairing.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings/keys";

const SCOPE_LABELS = { full: "Full access", share: "Can only share" };

interface Outcome {
  problem?: Problem;
  /** A new key or code. */
  panel?: Child;
  /** What was typed in a form that was refused. */
  typedKey?: Fields;
  typedPairing?: Fields;
}

function listKeys(context: Context): Promise<List<KeyInfo>> {
  requireSession(context);
  return context.api.get("/api/keys?limit=200");
}

function keysView(keys: List<KeyInfo> | undefined, { problem, panel, typedKey, typedPairing }: Outcome = {}) {
  return sectionView(
    problem,
    panel,
    h("h2", "Keys"),
    h("p", "Give each browser or app a key of its own, so that you can revoke one and keep the rest."),
    keys && keyList(keys.items),
    pairingForm(typedPairing),
    newKeyForm(typedKey),
  );
}

function keyList(keys: KeyInfo[]) {
  const fullKeys = keys.filter(({ scope }) => scope === "full");
  const onlyFullKey = fullKeys.length === 1 ? fullKeys[0] : undefined;
  const rows = keys.map((key) =>
    h("li.entry.row", keySummary(key), key === onlyFullKey ? h("p.source", "Your only full key") : revokeButton(key)),
  );
  return h("ul.entries", rows);
}

function keySummary({ name, scope, created_at, current }: KeyInfo) {
  return h("div", [
    h("strong", h("bdi", name ?? "Unnamed")),
    h("p.source", SCOPE_LABELS[scope], " · made ", dateAndTime(created_at), current ? " · signs in this browser" : ""),
  ]);
}

function revokeButton({ id, current }: KeyInfo) {
  const question = current ? "This signs you out here." : "Whatever uses this key stops working.";
  const revoke = postForm(`${PATH}/revoke`, { id }, button("Revoke this key", { className: "danger" }));
  return confirmButton("Revoke", question, revoke);
}

function newKeyForm(typed?: Fields) {
  const onlyShare = "Tick this for a feed reader or a script. A full key can also delete your site.";
  return h("section#new-key", [
    h("h2", "A key for an app"),
    postForm(
      PATH,
      {},
      field("Name a new key", "name", { value: typed?.("name") }),
      scopeChoice("share", typed, "It can only share", onlyShare),
      h("p.buttons", button("Make a key")),
    ),
  ]);
}

async function create(context: Context): Promise<SectionView> {
  requireSession(context);
  const form = readForm(context);
  const wanted = { name: form("name"), scope: form("scope") || "full" };
  const key = await catchProblem(context.api.send<{ api_key: string }>("POST", "/api/keys", wanted));

  // A new key is shown even if the list cannot be.
  const keys = await optional(listKeys(context));
  if (key instanceof Problem) return keysView(keys, { problem: key, typedKey: form });
  const once = h("p", "It is shown only this once, so copy it now.");
  const panel = h("div.panel", h("h2", "Your new key"), once, copyable("the new key", key.api_key));
  return keysView(keys, { panel });
}

async function pair(context: Context): Promise<SectionView> {
  requireSession(context);
  const form = readForm(context);
  const forExtension = form("for") === "extension";
  const name = form("device").trim() || (forExtension ? "Browser extension" : "Phone");
  const wanted = { name, scope: form("scope") || "share" };
  const pairing = await catchProblem(context.api.send<Pairing>("POST", "/api/pairings", wanted));

  const keys = await optional(listKeys(context));
  if (pairing instanceof Problem) return keysView(keys, { problem: pairing, typedPairing: form });
  return keysView(keys, { panel: forExtension ? extensionPanel(pairing) : phonePanel(pairing) });
}

async function revoke(context: Context): Promise<PageResult<SectionView>> {
  const keys = await listKeys(context);
  const id = readForm(context)("id");
  const result = await catchProblem(context.api.send("DELETE", pathWithId("/api/keys", id)));
  // A key that is gone already counts as revoked, so the form can be sent twice.
  if (result instanceof Problem && result.code !== "key_unknown") return keysView(keys, { problem: result });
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
    [PAIRING_PATH]: { POST: pair },
    [`${PATH}/revoke`]: { POST: revoke },
  },
};
