import { h } from "hastscript";
import { Problem } from "../../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../../shared/contracts/records.ts";
import { type Api, attempt, pathWithId } from "../api-client.ts";
import { deleteReweb, isOwner } from "../components/entry.ts";
import { refusalNotice } from "../components/forms.ts";
import { shareForm } from "../components/share-form.ts";
import { type Answer, type Context, formOf, member, type Page, queryOf, type Routes } from "../context.ts";
import { type Entry, readOwn } from "../entries.ts";
import { sitePath } from "../paths.ts";
import { type Draft, sharedDraft, typedDraft } from "../share-values.ts";
import { signInWith } from "./sign-in.ts";

function isEdit({ id, renew }: Draft): boolean {
  return id !== "" && !renew;
}

function sharePage({ cookies }: Context, draft: Draft, problem?: Problem, remark = ""): Page {
  const title = isEdit(draft) ? "Edit your reweb" : "Share a page";
  const lead = draft.renew
    ? "You imported this page. Reweb it to share it as new."
    : "You have rewebbed this page already.";
  return {
    title,
    problem,
    main: [
      h("h1", title),
      draft.id ? h("p.lead", lead + remark) : undefined,
      refusalNotice(problem, "Not saved."),
      shareForm(draft, cookies.get("key") !== undefined),
      draft.id ? deleteReweb(draft.id) : undefined,
    ],
  };
}

async function show(context: Context): Promise<Page> {
  const { api, cookies } = context;
  const session = cookies.get("key");
  const draft = sharedDraft(queryOf(context));
  if (isOwner(session?.site_url, draft.via)) draft.via = "";
  if (!session || !draft.url) return sharePage(context, draft);
  const own = await attempt(readOwn(api, { url: draft.url }));
  if (own instanceof Problem && own.status === 401) cookies.clear("key");
  const earlier = own instanceof Problem ? undefined : own.items[0];
  if (!earlier) return sharePage(context, draft);
  const merged = mergedWith(earlier, draft);
  return sharePage(context, queryOf(context)("edit") ? { ...merged, renew: "" } : merged);
}

/** What the earlier reweb says stays, and what came with this request is added. */
function mergedWith({ id, url, title, note, tags, imported }: Entry, draft: Draft): Draft {
  const tags_before = tags.join(", ");
  return {
    id,
    url,
    title: title === url ? draft.title : title,
    note: note.includes(draft.note) ? note : [note, draft.note].filter(Boolean).join("\n\n"),
    tags: [tags_before, draft.tags].filter(Boolean).join(", "),
    tags_before,
    via: "",
    renew: imported ? "1" : "",
  };
}

function mergePage(context: Context, earlier: Entry, typed: Draft): Page {
  const merged = mergedWith(earlier, typed);
  const otherTitle = typed.title.trim() && typed.title !== merged.title && ` The title you typed was “${typed.title}”.`;
  return sharePage(context, merged, undefined, ` Nothing is saved yet: check the form first.${otherTitle || ""}`);
}

function wouldLoseText(earlier: Entry, { title, note, tags }: Draft): boolean {
  const drops = (before: string, typed: string) => typed.trim() !== "" && !typed.includes(before);
  const typedTags = tags.split(",").map((tag) => tag.trim());
  return (
    (earlier.title !== earlier.url && drops(earlier.title, title)) ||
    drops(earlier.note, note) ||
    (tags !== "" && earlier.tags.some((tag) => !typedTags.includes(tag)))
  );
}

function save(api: Api, draft: Draft): Promise<Reweb> {
  const { id, url, title, note, via } = draft;
  // Tags that were not touched are not sent, since one from the API may hold a comma.
  const tags = draft.tags === draft.tags_before ? undefined : draft.tags.split(",");
  if (isEdit(draft)) return api.send("PATCH", pathWithId("/api/rewebs", id), { title, note, tags });
  if (id) return api.send("POST", "/api/rewebs", { url, title, note, tags });
  // The page may have been rewebbed before, and a field left empty must not wipe what was said then.
  const given = Object.entries({ title, note, via }).filter(([, text]) => text.trim() !== "");
  return api.send("POST", "/api/rewebs", { url, tags, ...Object.fromEntries(given) });
}

async function saveOrMerge(context: Context, key: string, draft: Draft): Promise<Answer> {
  if (key || !context.cookies.get("key")) await signInWith(context, key);
  const api = context.apiWith(member(context).api_key);
  // A form that was filled in before signing in or joining has not shown the earlier reweb.
  const [unseen] = draft.id || !draft.url ? [] : (await readOwn(api, { url: draft.url })).items;
  if (unseen && wouldLoseText(unseen, draft)) return mergePage(context, unseen, draft);
  const { site_url } = await save(api, draft);
  return { redirect: sitePath(site_url, { done: isEdit(draft) ? "saved" : "rewebbed" }) };
}

async function submit(context: Context): Promise<Answer> {
  const form = await formOf(context);
  const draft = typedDraft(form);
  const answer = await attempt(saveOrMerge(context, form("key"), draft));
  if (!(answer instanceof Problem)) return answer;
  if (answer.status === 401) context.cookies.clear("key");
  // A reweb that was deleted meanwhile can be sent again as a new one.
  return sharePage(context, answer.status === 404 ? { ...draft, id: "", tags_before: "" } : draft, answer);
}

async function remove(context: Context): Promise<Answer> {
  const { site_url } = member(context);
  await context.api.send("DELETE", pathWithId("/api/rewebs", (await formOf(context))("id")));
  return { redirect: sitePath(site_url, { done: "deleted" }) };
}

export const shareRoutes: Routes = {
  "/share": { GET: show, POST: submit },
  "/bookmarks/new": { GET: show },
  "/share/delete": { POST: remove },
};
