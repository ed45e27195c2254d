import { h } from "hastscript";
import type { Import } from "../../../../../shared/contracts/imports.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import { haveSameRules, type Source, type SourcePreview } from "../../../../../shared/contracts/sources.ts";
import { catchProblem, type List, pathWithId } from "../../api-client.ts";
import { hiddenFields } from "../../components/forms.ts";
import {
  type Context,
  type Fields,
  type PageHandler,
  type PageResult,
  readForm,
  requireSession,
  toFields,
} from "../../context.ts";
import { withQuery } from "../../paths.ts";
import { previewPath } from "./import-preview.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";
import { changedRules, chosenFeed, EDITING_FIELDS, withCurrentRules } from "./source-rules.ts";
import { connectButtons, connectForm, previewPanel, SOURCES_PATH, sourceItem } from "./source-views.ts";

const NOTHING_TYPED = toFields(new URLSearchParams());

async function overview(context: Context, typed = NOTHING_TYPED, refusal?: Problem): Promise<SectionView> {
  requireSession(context);
  const list = await catchProblem(context.api.get<List<Source>>("/api/sources"));
  const sources = list instanceof Problem ? [] : list.items;
  const editing = hiddenFields(EDITING_FIELDS.map((name) => [name, typed(name)]));
  return sectionView(
    refusal ?? (list instanceof Problem ? list : undefined),
    h("h2", "Sources"),
    h(
      "p",
      "Do you keep a link blog, or post links on Pinboard, linkding, Shaarli or Mastodon? ",
      "Connect its feed, and each new link there becomes a reweb here, within about half an hour.",
    ),
    sources.length > 0 ? h("ul.entries", sources.map(sourceItem)) : undefined,
    h("div.panel", h("h2", "Connect a feed"), connectForm(typed, "Preview", editing)),
  );
}

/** Runs a form's action, and shows a refusal on the overview with what was typed. */
function action(act: (context: Context, form: Fields) => Promise<PageResult<SectionView>>): PageHandler<SectionView> {
  return async (context) => {
    requireSession(context);
    const form = readForm(context);
    const result = await catchProblem(act(context, form));
    return result instanceof Problem ? overview(context, form, result) : result;
  };
}

function sourcePath(form: Fields): string {
  return pathWithId("/api/sources", form("id"));
}

function confirmed(done: string): PageResult<SectionView> {
  return { redirect: withQuery(SOURCES_PATH, { done }) };
}

/** An address without a scheme is taken to be https, which the member may not have meant. */
function withSchemeAdvice(problem: Problem, typedUrl: string): Problem {
  const gotNoAnswer = problem.code === "source_unreachable" && problem.message.includes("could not be fetched");
  if (!gotNoAnswer || /^\s*(feed:)?https?:/i.test(typedUrl)) return problem;
  const advice = "If the site has no https, type its address with http:// in front.";
  return new Problem(problem.status, problem.code, `${problem.message} ${advice}`);
}

interface FoundFeed {
  feed: SourcePreview;
  /** The fields by which it was read. */
  typed: Fields;
  /** The member's sources of this feed. */
  connected: Source[];
  /** The one of them that the form was made to change. */
  edited: Source | undefined;
}

async function findFeed({ api }: Context, form: Fields): Promise<FoundFeed> {
  const { items } = await api.get<List<Source>>("/api/sources");
  const named = items.find(({ id }) => id === form("source"));
  const typed = named && !form("beside") ? withCurrentRules(form, named) : form;
  const feed = await catchProblem(api.send<SourcePreview>("POST", "/api/sources/preview", chosenFeed(typed)));
  if (feed instanceof Problem) throw withSchemeAdvice(feed, form("url"));
  // A source whose feed has just moved keeps the old address until its next check.
  const connected = items.filter(({ url }) => url === feed.url || url === form("url"));
  return { feed, typed, connected, edited: connected.find((source) => source === named) };
}

function previewView({ feed, typed, connected, edited }: FoundFeed, problem?: Problem): SectionView {
  const replaceable = edited ?? (connected.length === 1 ? connected[0] : undefined);
  const buttons = connectButtons(connected, replaceable);
  return sectionView(
    problem,
    previewPanel(feed, connected, replaceable),
    h("div.panel", h("h2", "What to share"), connectForm(typed, "Preview again", buttons)),
  );
}

/** The preview answers the form itself. A redirect would put the feed's address, which may be a secret, in a link. */
async function preview(context: Context, form: Fields): Promise<SectionView> {
  return previewView(await findFeed(context, form));
}

function askAgain(found: FoundFeed, reason: string): SectionView {
  const detail = `Nothing changed, because ${reason}. Look below, and choose again.`;
  return previewView(found, new Problem(409, "form_stale", detail));
}

async function connect(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  const found = await findFeed(context, form);
  const { feed, connected } = found;
  const withOtherRules = connected.filter((source) => !haveSameRules(source, feed));
  if (withOtherRules.length < connected.length) return confirmed("source-connected-before");
  if (withOtherRules.some(({ id }) => !form.all("connected").includes(id))) {
    return askAgain(found, "this feed is connected with other rules");
  }
  await context.api.send("POST", "/api/sources", chosenFeed(form));
  return confirmed("source-connected");
}

async function replaceRules(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  const found = await findFeed(context, form);
  const { feed, edited } = found;
  if (!edited) return askAgain(found, "that source was disconnected, or has another address than this");

  const changes = changedRules(form);
  const hasNewerTag = (edited.tag ?? "") !== form("was_tag") && edited.tag !== feed.tag;
  if (hasNewerTag) return askAgain(found, "this source's tag was changed from somewhere else");

  const result = await catchProblem(context.api.send("PATCH", pathWithId("/api/sources", edited.id), changes));
  return result instanceof Problem ? previewView(found, result) : confirmed("source-replaced");
}

async function check(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  const { added, error } = await context.api.send<Source & { added: number }>("POST", `${sourcePath(form)}/check`);
  return confirmed(added > 0 ? "source-added" : error ? "source-troubled" : "source-unchanged");
}

async function previewImport(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  const { id } = await context.api.send<Import>("POST", `${sourcePath(form)}/import`);
  return { redirect: previewPath(id) };
}

/** A source that is gone already counts as disconnected, so the form can be sent twice. */
async function disconnect(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  const result = await catchProblem(context.api.send("DELETE", sourcePath(form)));
  if (result instanceof Problem && result.code !== "source_unknown") throw result;
  return confirmed("source-disconnected");
}

export const sourcesSection: Section = {
  tab: "Rewebs",
  label: "Sources",
  path: SOURCES_PATH,
  position: 25,
  routes: {
    [SOURCES_PATH]: { GET: (context) => overview(context), POST: action(preview) },
    [`${SOURCES_PATH}/connect`]: { POST: action(connect) },
    [`${SOURCES_PATH}/rules`]: { POST: action(replaceRules) },
    [`${SOURCES_PATH}/check`]: { POST: action(check) },
    [`${SOURCES_PATH}/import`]: { POST: action(previewImport) },
    [`${SOURCES_PATH}/disconnect`]: { POST: action(disconnect) },
  },
};
