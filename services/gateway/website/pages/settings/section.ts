import type { Child } from "hastscript";
import type { Problem } from "../../../../../shared/contracts/problem.ts";
import type { Routes } from "../../context.ts";

/** One tab of Settings, with its routes. */
export interface Section {
  label: string;
  path: string;
  /** Tabs are shown from the lowest position to the highest. */
  position: number;
  /** Without this, a browser whose key can only share is told how to get a full key instead. */
  opensWithShareKey?: boolean;
  routes: Routes<SectionView>;
}

/** What a section shows below the tabs, and the error to show above that. */
export interface SectionView {
  problem: Problem | undefined;
  content: Child[];
}

export function sectionView(problem: Problem | undefined, ...content: Child[]): SectionView {
  return { problem, content };
}
