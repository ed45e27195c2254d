import { type Child, h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../../shared/contracts/records.ts";
import { splitTags } from "../../../../shared/contracts/text.ts";
import { type Api, catchProblem, type List, optional, pathWithId } from "../api-client.ts";
import { deleteButton } from "../components/entry.ts";
import { errorNotice } from "../components/forms.ts";
import { privacyWarning, shareForm } from "../components/share-form.ts";
import {
  type Context,
  type Page,
  type PageResult,
  type Routes,
  readForm,
  readQuery,
  requireSession,
} from "../context.ts";
import { readOwnTags } from "../entries.ts";
import { editedElsewhere, newerTexts, planEdit, refuseLongTitle } from "../forms/edits.ts";
import { startingPage } from "../forms/stamp.ts";
import { localPath, sitePath, withParameters, withQuery } from "../paths.ts";
import { isSameName } from "../readable-host.ts";
import {
  NOT_SAVED_YET,
  REWEB_LABELS,
  type RewebTexts,
  type ShareValues,
  valuesFromForm,
  valuesFromQuery,
} from "../share-values.ts";
import { signInWith } from "./sign-in.ts";

const TAGS_SUGGESTED = 200;

function isEdit({ id, renew }: ShareValues): boolean {
  return id !== "" && !renew;
}

async function sharePage(context: Context, values: ShareValues, problem?: Problem, notice?: Child): Promise<Page> {
  const signedIn = context.cookies.get("key") !== undefined;
  const ownTags = signedIn ? await optional(readOwnTags(context.api, TAGS_SUGGESTED)) : undefined;
  // The form separates tags by commas, so it cannot add one that holds a comma.
  const suggested = ownTags?.map(({ tag }) => tag).filter((tag) => !tag.includes(","));
  const title = isEdit(values) ? "Edit your reweb" : "Share a page";
  const lead = values.renew
    ? "You imported this page. Reweb it to share it as new."
    : "You have rewebbed this page already.";
  return {
    title,
    problem,
    holdsDraft: true,
    main: [
      h("h1", title),
      values.id ? h("p.lead", lead) : undefined,
      errorNotice(problem, "Not saved."),
      h("div", notice),
      shareForm(context, values, suggested),
      values.id ? deleteButton(values.id, values.next) : undefined,
    ],
  };
}

/** The member's reweb of a page. Of several, as after two links became one page, the one with this `id` or link. */
async function findOwn(api: Api, { url, id }: ShareValues): Promise<Reweb | undefined> {
  if (url === "") return undefined;
  const { items } = await api.get<List<Reweb>>(withQuery("/api/rewebs", { url }));
  return items.find((reweb) => (id ? reweb.id === id : reweb.url === url)) ?? items[0];
}

function textsOf({ title, note, tags, via, via_url }: Reweb): RewebTexts {
  return { title: title ?? "", note: note ?? "", tags: tags.join(", "), via: via_url ?? via ?? "" };
}

/** Nobody finds a page through themselves. */
function withoutOwnVia(values: ShareValues, siteUrl: string): ShareValues {
  return isSameName(values.via, siteUrl) ? { ...values, via: "" } : values;
}

/** The form for an existing reweb. It keeps what that has, and adds the new values to it. */
function mergedWith(existing: Reweb, typed: ShareValues): ShareValues {
  const saved = textsOf(existing);
  const newTags = splitTags(typed.tags, existing.tags).filter((tag) => !existing.tags.includes(tag));
  return {
    id: existing.id,
    url: existing.url,
    title: saved.title || typed.title,
    note: saved.note.includes(typed.note) ? saved.note : [saved.note, typed.note].filter(Boolean).join("\n\n"),
    tags: [...existing.tags, ...newTags].join(", "),
    via: saved.via || typed.via,
    before: JSON.stringify(saved),
    renew: existing.import_id ? "1" : "",
    next: typed.next,
  };
}

/** FreshRSS's share button opens this address, and puts " · " and its feed's name after the title. */
function showFromFeedReader(context: Context): Promise<Page> {
  const query = readQuery(context);
  const title = query("title");
  const end = title.lastIndexOf(" · ");
  const withoutFeedName = (name: string) => (name === "title" && end > 0 ? title.slice(0, end) : query(name));
  return show(context, Object.assign(withoutFeedName, { all: query.all }));
}

async function show(context: Context, query = readQuery(context)): Promise<Page> {
  const session = context.cookies.get("key");
  if (!session) return sharePage(context, valuesFromQuery(query));

  const values = withoutOwnVia(valuesFromQuery(query), session.site_url);
  const existing = await catchProblem(findOwn(context.api, values));
  if (existing instanceof Problem && existing.status === 401) context.cookies.clear("key");
  if (!existing || existing instanceof Problem) return sharePage(context, values);
  const merged = mergedWith(existing, values);
  return sharePage(context, query("edit") ? { ...merged, renew: "" } : merged);
}

/** A reweb keeps the via that it has, so another that was typed is not saved. */
function hasOtherVia({ via, via_url }: Reweb, typed: string): boolean {
  return via !== null && typed !== "" && !isSameName(typed, via) && !isSameName(typed, via_url ?? via);
}

function wouldLoseText(existing: Reweb, { title, note, tags, via }: ShareValues): boolean {
  const drops = (saved: string | null, typed: string) => typed.trim() !== "" && !typed.includes(saved ?? "");
  const typedTags = splitTags(tags, existing.tags);
  const dropsTags = typedTags.length > 0 && existing.tags.some((tag) => !typedTags.includes(tag));
  return drops(existing.title, title) || drops(existing.note, note) || dropsTags || hasOtherVia(existing, via);
}

function mergePage(context: Context, existing: Reweb, typed: ShareValues): Promise<Page> {
  const merged = mergedWith(existing, typed);
  const otherTitle =
    typed.title.trim() && typed.title !== merged.title ? ` The title you typed was “${typed.title}”.` : "";
  const otherVia = hasOtherVia(existing, typed.via) ? ` Via is still “${merged.via}”; you typed “${typed.via}”.` : "";
  return sharePage(
    context,
    merged,
    undefined,
    h("p.notice", `Nothing is saved yet: check the form first.${otherTitle}${otherVia}`),
  );
}

function toRequest({ tags, ...texts }: Partial<RewebTexts>, existing: Reweb | undefined) {
  refuseLongTitle(texts.title);
  return { ...texts, tags: tags === undefined ? undefined : splitTags(tags, existing?.tags ?? []) };
}

/** Saves a form that showed no reweb. The page may have one all the same, if the form was filled in before signing in. */
async function saveNew(context: Context, values: ShareValues, existing: Reweb | undefined): Promise<PageResult> {
  if (existing && wouldLoseText(existing, values)) return mergePage(context, existing, values);
  const { url, title, note, tags } = values;
  const via = existing?.via ? "" : values.via;
  // Empty fields are left out, so that they erase nothing.
  const filled = Object.entries({ title, note, tags, via }).filter(([, text]) => text.trim() !== "");
  const request = { url, ...toRequest(Object.fromEntries(filled), existing) };
  const { site_url } = await context.api.send<Reweb>("POST", "/api/rewebs", request);
  return { redirect: sitePath(site_url, { done: existing && !existing.import_id ? "rewebbed-before" : "rewebbed" }) };
}

async function saveEdit(context: Context, values: ShareValues, existing: Reweb): Promise<PageResult> {
  const saved = textsOf(existing);
  const { changes, newer, merged } = planEdit(values.before, values, saved);
  if (newer) {
    const current = { ...values, ...merged, id: existing.id, before: JSON.stringify(saved) };
    return sharePage(context, current, editedElsewhere(), newerTexts(newer, REWEB_LABELS));
  }

  const request = toRequest(changes, existing);
  if (values.renew) {
    await context.api.send("POST", "/api/rewebs", { url: existing.url, ...request });
    return { redirect: sitePath(existing.site_url, { done: "rewebbed" }) };
  }
  await context.api.send("PATCH", pathWithId("/api/rewebs", existing.id), request);
  return { redirect: withParameters(values.next || sitePath(existing.site_url), { done: "saved" }) };
}

async function save(context: Context, typed: ShareValues): Promise<PageResult> {
  const form = readForm(context);
  if (form("key") || !context.cookies.get("key")) await signInWith(context, form("key"));
  const { site_url } = requireSession(context);
  if (privacyWarning(typed) && form("public_link") !== typed.url) {
    throw new Problem(422, "link_looks_private", "This link may be private. To publish it anyway, tick the box below.");
  }

  const existing = await findOwn(context.api, typed);
  if (!typed.id) return saveNew(context, withoutOwnVia(typed, site_url), existing);
  if (existing?.id === typed.id) return saveEdit(context, typed, existing);
  throw new Problem(404, "reweb_unknown", "That reweb is gone. Send this again to share the page anew.");
}

async function submit(context: Context): Promise<PageResult> {
  const values = valuesFromForm(readForm(context));
  const result = await catchProblem(save(context, values));
  if (!(result instanceof Problem)) return result;
  // A mistyped key says nothing about one that another tab has signed in with.
  if (result.status === 401 && !readForm(context)("key")) context.cookies.clear("key");
  return sharePage(context, result.status === 404 ? { ...values, ...NOT_SAVED_YET } : values, result);
}

/** A reweb that is gone already counts as deleted. */
async function remove(context: Context): Promise<PageResult> {
  const { site_url } = requireSession(context);
  const form = readForm(context);
  const result = await catchProblem(context.api.send("DELETE", pathWithId("/api/rewebs", form("id"))));
  if (result instanceof Problem && result.code !== "reweb_unknown") throw result;
  const start = localPath(form("next")) || startingPage(context);
  const showedOnlyThat = /^$|^\/(r\/|share|bookmarks)/.test(start);
  return { redirect: withParameters(showedOnlyThat ? sitePath(site_url) : start, { done: "deleted" }) };
}

export const shareRoutes: Routes = {
  "/share": { GET: (context) => show(context), POST: submit },
  "/bookmarks/new": { GET: showFromFeedReader },
  "/share/delete": { POST: remove },
};
