import { h } from "hastscript";
import { errorNotice } from "../../components/forms.ts";
import { fullKeyHelp } from "../../components/full-key.ts";
import { navigation } from "../../components/navigation.ts";
import { currentPath, type PageHandler, type Routes } from "../../context.ts";
import { type Section, type SectionView, sectionView, type Tab } from "./section.ts";
import * as allSections from "./sections.ts";

const sections: Section[] = Object.values(allSections).sort((a, b) => a.position - b.position);
const sectionsIn = (tab: Tab) => sections.filter((section) => section.tab === tab);
const firstSections = sections.filter((section) => section === sectionsIn(section.tab)[0]);

function settingsHeading({ tab, path }: Section) {
  const siblings = sectionsIn(tab);
  const tabs = firstSections.map((section): [string, string] => [section.path, section.tab]);
  const pages = siblings.map((section): [string, string] => [section.path, section.label]);
  return [
    h("h1", "Settings"),
    navigation("Settings", siblings[0]?.path ?? path, tabs, "tabs"),
    pages.length > 1 ? navigation(tab, path, pages, "switch") : undefined,
  ];
}

/** Puts the Settings heading and tabs around what a section's handler shows. */
function withTabs(section: Section, handler: PageHandler<SectionView>): PageHandler {
  return async (context) => {
    const lacksKey = !section.opensWithShareKey && context.cookies.get("key")?.scope === "share";
    const showsHelp = lacksKey && context.request.method !== "POST";
    const result = showsHelp ? sectionView(undefined, fullKeyHelp(currentPath(context))) : await handler(context);
    if (!("content" in result)) return result;
    const { problem, content, address } = result;
    // The router answers these by asking for a key.
    if (problem?.status === 401 || problem?.code === "scope_insufficient") throw problem;
    return {
      title: section.label,
      problem,
      address,
      main: h("div", settingsHeading(section), errorNotice(problem), ...content),
    };
  };
}

export const settingsRoutes: Routes = {};
for (const section of sections) {
  for (const [path, route] of Object.entries(section.routes)) {
    const handlers = Object.entries(route).map(([method, handler]) => [method, withTabs(section, handler)]);
    settingsRoutes[path] = Object.fromEntries(handlers);
  }
}
