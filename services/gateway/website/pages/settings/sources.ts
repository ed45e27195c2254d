import { h } from "hastscript";
import type { Import } from "../../../../../shared/contracts/imports.ts";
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
import { connectForm, previewPanel, SOURCES_PATH, sourceItem } from "./source-views.ts";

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

/** The preview answers the form itself. A redirect would put the feed's address, which may be a secret, in a link. */
async function preview(context: Context, form: Fields): Promise<SectionView> {
  const feed = await context.api.send<SourcePreview>("POST", "/api/sources/preview", chosenFeed(form));
  return sectionView(
    undefined,
    previewPanel(feed),
    h("div.panel", h("h2", "Not quite right?"), connectForm(form, "Preview again")),
  );
}

async function connect(context: Context, form: Fields): Promise<PageResult<SectionView>> {
  await context.api.send("POST", "/api/sources", chosenFeed(form));
  return confirmed("source-connected");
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
    [`${SOURCES_PATH}/check`]: { POST: action(check) },
    [`${SOURCES_PATH}/import`]: { POST: action(previewImport) },
    [`${SOURCES_PATH}/disconnect`]: { POST: action(disconnect) },
  },
};
