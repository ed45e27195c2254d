import { h } from "hastscript";
import { errorNotice } from "../../components/forms.ts";
import { fullKeyHelp } from "../../components/full-key.ts";
import { navigation } from "../../components/navigation.ts";
import { currentPath, type PageHandler, type Routes } from "../../context.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";
import * as allSections from "./sections.ts";

const sections: Section[] = Object.values(allSections).sort((a, b) => a.position - b.position);
const tabs = sections.map(({ path, label }): [string, string] => [path, label]);

/** Puts the Settings heading and tabs around what a section's handler shows. */
function withTabs({ path, label, opensWithShareKey }: Section, handler: PageHandler<SectionView>): PageHandler {
  return async (context) => {
    const lacksKey = !opensWithShareKey && context.cookies.get("key")?.scope === "share";
    const showsHelp = lacksKey && context.request.method !== "POST";
    const result = showsHelp ? sectionView(undefined, fullKeyHelp(currentPath(context))) : await handler(context);
    if (!("content" in result)) return result;
    const { problem, content } = result;
    // The router answers these by asking for a key.
    if (problem?.status === 401 || problem?.code === "scope_insufficient") throw problem;
    const heading = [h("h1", "Settings"), navigation("Settings", path, tabs, "tabs")];
    return { title: label, problem, main: h("div", heading, errorNotice(problem), ...content) };
  };
}

export const settingsRoutes: Routes = {};
for (const section of sections) {
  for (const [path, route] of Object.entries(section.routes)) {
    const handlers = Object.entries(route).map(([method, handler]) => [method, withTabs(section, handler)]);
    settingsRoutes[path] = Object.fromEntries(handlers);
  }
}
