import { type Child, h } from "hastscript";
import type { Problem } from "../../../../../shared/contracts/problem.ts";
import { refusalNotice } from "../../components/forms.ts";
import { navigation } from "../../components/navigation.ts";
import type { Page } from "../../context.ts";

const TABS = {
  "/settings": "Profile",
  "/settings/search": "Search",
  "/settings/keys": "Keys",
  "/settings/imports": "Import & export",
  "/settings/tools": "Tools",
  "/settings/account": "Account",
};

export function settingsPage(tab: keyof typeof TABS, problem: Problem | undefined, ...content: Child[]): Page {
  // The router answers this one with the form to sign in.
  if (problem?.status === 401) throw problem;
  const tabs = navigation("Settings", tab, Object.entries(TABS), "tabs");
  return { title: TABS[tab], problem, main: h("div", h("h1", "Settings"), tabs, refusalNotice(problem), ...content) };
}
