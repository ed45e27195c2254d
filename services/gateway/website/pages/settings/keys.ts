import { type Child, h } from "hastscript";
import type { KeyInfo, Pairing } from "../../../../../shared/contracts/keys.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { catchProblem, type List, optional, pathWithId } from "../../api-client.ts";
import { button, confirmButton, copyable, field, postForm } from "../../components/forms.ts";
import { dateAndTime } from "../../components/text.ts";
import { type Context, type Fields, type PageResult, readForm, readQuery, requireSession } from "../../context.ts";
import type { Cookie } from "../../cookies.ts";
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

/** The key or code that was just made, if the address asks for it and it still works. */
async function madePanel(context: Context): Promise<Child> {
  const made = context.cookies.get("made");
  if (!readQuery(context)("made") || made?.for_key !== requireSession(context).api_key) return undefined;
  const { kind, secret, url = "" } = made;
  const check = await catchProblem(
    kind === "key"
      ? context.apiWith(secret).get("/api/me")
      : context.api.send("POST", "/api/pairings/preview", { code: secret }),
  );
  if (check instanceof Problem && (check.status === 401 || check.status === 422)) return undefined;

  if (kind !== "key") return kind === "phone" ? phonePanel(url) : extensionPanel(secret);
  const once = h("p", "Copy it now. After a few minutes it cannot be shown again.");
  return h("div.panel", h("h2", "Your new key"), once, copyable("the new key", secret));
}

async function show(context: Context): Promise<SectionView> {
  const panel = await madePanel(context);
  // A new key is shown even if the list cannot be.
  return keysView(await (panel ? optional(listKeys(context)) : listKeys(context)), { panel });
}

function showMade(context: Context, made: Omit<Cookie<"made">, "for_key">): PageResult<SectionView> {
  context.cookies.set("made", { ...made, for_key: requireSession(context).api_key });
  return { redirect: `${PATH}?made=${made.kind}` };
}

async function create(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const form = readForm(context);
  const wanted = { name: form("name"), scope: form("scope") || "full" };
  const key = await catchProblem(context.api.send<{ api_key: string }>("POST", "/api/keys", wanted));
  if (key instanceof Problem) return keysView(await optional(listKeys(context)), { problem: key, typedKey: form });
  return showMade(context, { kind: "key", secret: key.api_key });
}

async function pair(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const form = readForm(context);
  const kind = form("for") === "extension" ? "extension" : "phone";
  const name = form("device").trim() || (kind === "extension" ? "Browser extension" : "Phone");
  const wanted = { name, scope: form("scope") || "share" };
  const pairing = await catchProblem(context.api.send<Pairing>("POST", "/api/pairings", wanted));
  if (pairing instanceof Problem) {
    return keysView(await optional(listKeys(context)), { problem: pairing, typedPairing: form });
  }
  return showMade(context, { kind, secret: pairing.code, url: pairing.url });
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
  tab: "Keys",
  label: "Keys",
  path: PATH,
  position: 50,
  routes: {
    [PATH]: { GET: show, POST: create },
    [PAIRING_PATH]: { POST: pair },
    [`${PATH}/revoke`]: { POST: revoke },
  },
};
