import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../../shared/contracts/records.ts";
import { type Api, catchProblem, optional, pathWithId } from "../api-client.ts";
import { deleteButton, isOwner } from "../components/entry.ts";
import { errorNotice } from "../components/forms.ts";
import { privacyWarning, shareForm } from "../components/share-form.ts";
import {
  type Context,
  type Fields,
  type Page,
  type PageResult,
  type Routes,
  readForm,
  readQuery,
  requireSession,
} from "../context.ts";
import { type Entry, readOwnRewebs, readOwnTags } from "../entries.ts";
import { sitePath } from "../paths.ts";
import { type ShareValues, valuesFromForm, valuesFromQuery } from "../share-values.ts";
import { signInWith } from "./sign-in.ts";

const TAGS_SUGGESTED = 200;

function isEdit({ id, renew }: ShareValues): boolean {
  return id !== "" && !renew;
}

async function sharePage(
  { api, cookies }: Context,
  values: ShareValues,
  problem?: Problem,
  extraNotice = "",
): Promise<Page> {
  const signedIn = cookies.get("key") !== undefined;
  const ownTags = signedIn ? await optional(readOwnTags(api, TAGS_SUGGESTED)) : undefined;
  // The form separates tags by commas, so it cannot take one that holds a comma.
  const suggested = ownTags?.map(({ tag }) => tag).filter((tag) => !tag.includes(","));
  const title = isEdit(values) ? "Edit your reweb" : "Share a page";
  const lead = values.renew
    ? "You imported this page. Reweb it to share it as new."
    : "You have rewebbed this page already.";
  return {
    title,
    problem,
    main: [
      h("h1", title),
      values.id ? h("p.lead", lead + extraNotice) : undefined,
      errorNotice(problem, "Not saved."),
      shareForm(values, signedIn, suggested),
      values.id ? deleteButton(values.id) : undefined,
    ],
  };
}

async function show(context: Context): Promise<Page> {
  const { api, cookies } = context;
  const session = cookies.get("key");
  const values = valuesFromQuery(readQuery(context));
  if (isOwner(session?.site_url, values.via)) values.via = "";
  if (!session || !values.url) return sharePage(context, values);
  const own = await catchProblem(readOwnRewebs(api, { url: values.url }));
  if (own instanceof Problem && own.status === 401) cookies.clear("key");
  const existing = own instanceof Problem ? undefined : own.items[0];
  if (!existing) return sharePage(context, values);
  const merged = mergedWith(existing, values);
  return sharePage(context, readQuery(context)("edit") ? { ...merged, renew: "" } : merged);
}

/** Keeps the existing reweb's title, note and tags, and adds the new values to them. */
function mergedWith({ id, url, title, note, tags, imported }: Entry, values: ShareValues): ShareValues {
  const tags_before = tags.join(", ");
  return {
    id,
    url,
    title: title === url ? values.title : title,
    note: note.includes(values.note) ? note : [note, values.note].filter(Boolean).join("\n\n"),
    tags: [tags_before, values.tags].filter(Boolean).join(", "),
    tags_before,
    via: "",
    renew: imported ? "1" : "",
  };
}

function mergePage(context: Context, existing: Entry, typed: ShareValues): Promise<Page> {
  const merged = mergedWith(existing, typed);
  const otherTitle = typed.title.trim() && typed.title !== merged.title && ` The title you typed was “${typed.title}”.`;
  return sharePage(context, merged, undefined, ` Nothing is saved yet: check the form first.${otherTitle || ""}`);
}

function wouldLoseText(existing: Entry, { title, note, tags }: ShareValues): boolean {
  const drops = (before: string, typed: string) => typed.trim() !== "" && !typed.includes(before);
  const typedTags = tags.split(",").map((tag) => tag.trim());
  return (
    (existing.title !== existing.url && drops(existing.title, title)) ||
    drops(existing.note, note) ||
    (tags !== "" && existing.tags.some((tag) => !typedTags.includes(tag)))
  );
}

function save(api: Api, values: ShareValues): Promise<Reweb> {
  const { id, url, title, note, via } = values;
  // Tags that were not touched are not sent, since one from the API may hold a comma.
  const tags = values.tags === values.tags_before ? undefined : values.tags.split(",");
  if (isEdit(values)) return api.send("PATCH", pathWithId("/api/rewebs", id), { title, note, tags });
  if (id) return api.send("POST", "/api/rewebs", { url, title, note, tags });
  // Omit empty fields, so that they do not erase the text of an existing reweb of the page.
  const given = Object.entries({ title, note, via }).filter(([, text]) => text.trim() !== "");
  return api.send("POST", "/api/rewebs", { url, tags, ...Object.fromEntries(given) });
}

async function saveOrMerge(context: Context, form: Fields, values: ShareValues): Promise<PageResult> {
  const key = form("key");
  if (key || !context.cookies.get("key")) await signInWith(context, key);
  const api = context.apiWith(requireSession(context).api_key);
  if (privacyWarning(values) && form("public_link") !== values.url) {
    throw new Problem(422, "link_looks_private", "This link may be private. To publish it anyway, tick the box below.");
  }
  // A form filled in before signing in could not show an existing reweb of the page, so look for one now.
  const [notYetShown] = values.id || !values.url ? [] : (await readOwnRewebs(api, { url: values.url })).items;
  if (notYetShown && wouldLoseText(notYetShown, values)) return mergePage(context, notYetShown, values);
  const { site_url } = await save(api, values);
  return { redirect: sitePath(site_url, { done: isEdit(values) ? "saved" : "rewebbed" }) };
}

async function submit(context: Context): Promise<PageResult> {
  const form = await readForm(context);
  const values = valuesFromForm(form);
  const result = await catchProblem(saveOrMerge(context, form, values));
  if (!(result instanceof Problem)) return result;
  if (result.status === 401) context.cookies.clear("key");
  // A reweb that was deleted meanwhile can be sent again as a new one.
  return sharePage(context, result.status === 404 ? { ...values, id: "", tags_before: "" } : values, result);
}

async function remove(context: Context): Promise<PageResult> {
  const { site_url } = requireSession(context);
  await context.api.send("DELETE", pathWithId("/api/rewebs", (await readForm(context))("id")));
  return { redirect: sitePath(site_url, { done: "deleted" }) };
}

export const shareRoutes: Routes = {
  "/share": { GET: show, POST: submit },
  "/bookmarks/new": { GET: show },
  "/share/delete": { POST: remove },
};
