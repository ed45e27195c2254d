import { h } from "hastscript";
import type { Import } from "../../../../../shared/contracts/imports.ts";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import type { Source, SourcePreview } from "../../../../../shared/contracts/sources.ts";
import { catchProblem, type List, pathWithId } from "../../api-client.ts";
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
import { connectButtons, connectForm, previewPanel, SOURCES_PATH, sourceItem } from "./source-views.ts";

const NOTHING_TYPED = toFields(new URLSearchParams());

async function overview(context: Context, typed = NOTHING_TYPED, refusal?: Problem): Promise<SectionView> {
  requireSession(context);
  const list = await catchProblem(context.api.get<List<Source>>("/api/sources"));
  const sources = list instanceof Problem ? [] : list.items;
  return sectionView(
    refusal ?? (list instanceof Problem ? list : undefined),
    h("h2", "Sources"),
    h(
      "p",
      "Do you keep a link blog, or post links on Pinboard, linkding, Shaarli or Mastodon? ",
      "Connect its feed, and each new link there becomes a reweb here, within about half an hour.",
    ),
    sources.length > 0 ? h("ul.entries", sources.map(sourceItem)) : undefined,
    h("div.panel", h("h2", "Connect a feed"), connectForm(typed, "Preview")),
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

function chosenFeed(form: Fields) {
  return { url: form("url"), link: form("link") === "body" ? "body" : "entry", tag: form("tag") };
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
  /** The member's sources of this feed. */
  connected: Source[];
}

async function findFeed({ api }: Context, form: Fields): Promise<FoundFeed> {
  const feed = await catchProblem(api.send<SourcePreview>("POST", "/api/sources/preview", chosenFeed(form)));
  if (feed instanceof Problem) throw withSchemeAdvice(feed, form("url"));
  const { items } = await api.get<List<Source>>("/api/sources");
  return { feed, connected: items.filter(({ url }) => url === feed.url) };
}

function previewView({ feed, connected }: FoundFeed, form: Fields, problem?: Problem): SectionView {
  return sectionView(
    problem,
    previewPanel(feed, connected),
    h("div.panel", h("h2", "What to share"), connectForm(form, "Preview again", connectButtons(connected))),
  );
}

/** The preview answers the form itself. A redirect would put the feed's address, which may be a secret, in a link. */
async function preview(context: Context, form: Fields): Promise<SectionView> {
  return previewView(await findFeed(context, form), form);
}

function noRoomToReplace(): Problem {
  const detail =
    `Nothing changed: replacing rules takes a free place, and you have all ${LIMITS.sources} sources. ` +
    "Disconnect this one and connect it anew. Preview an import then offers any entry that came in between.";
  return new Problem(409, "too_many_sources", detail);
}

async function connect(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  const found = await findFeed(context, form);
  const { feed, connected } = found;
  const withOtherRules = connected.filter(({ link, tag }) => link !== feed.link || tag !== feed.tag);
  if (withOtherRules.some(({ id }) => !form.all("connected").includes(id))) {
    const detail =
      "Nothing changed, because this feed is connected with other rules. Look at them below, and choose again.";
    return previewView(found, form, new Problem(409, "source_connected", detail));
  }

  const replaced = form("beside") ? [] : withOtherRules;
  // The new source comes first, since it takes over what the old ones remember.
  const result = await catchProblem(context.api.send("POST", "/api/sources", chosenFeed(form)));
  if (result instanceof Problem) {
    throw result.code === "too_many_sources" && replaced.length > 0 ? noRoomToReplace() : result;
  }
  for (const { id } of replaced) await removeSource(context, id);
  if (replaced.length > 0) return confirmed("source-replaced");
  return confirmed(connected.length > withOtherRules.length ? "source-connected-before" : "source-connected");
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
async function removeSource({ api }: Context, id: string): Promise<void> {
  const result = await catchProblem(api.send("DELETE", pathWithId("/api/sources", id)));
  if (result instanceof Problem && result.code !== "source_unknown") throw result;
}

async function disconnect(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  await removeSource(context, form("id"));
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
    [`${SOURCES_PATH}/check`]: { POST: action(check) },
    [`${SOURCES_PATH}/import`]: { POST: action(previewImport) },
    [`${SOURCES_PATH}/disconnect`]: { POST: action(disconnect) },
  },
};
