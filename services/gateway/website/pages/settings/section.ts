import type { Child } from "hastscript";
import type { Problem } from "../../../../../shared/contracts/problem.ts";
import type { Routes } from "../../context.ts";

/** Five short names fit one line of a phone. */
export type Tab = "Profile" | "Rewebs" | "Tools" | "Keys" | "Account";

/** One page of Settings, with its routes. */
export interface Section {
  /** A tab leads to its first section, and lists the others below itself. */
  tab: Tab;
  label: string;
  path: string;
  /** Sections are shown from the lowest position to the highest. */
  position: number;
  /** Without this, a browser whose key can only share is told how to get a full key instead. */
  opensWithShareKey?: boolean;
  routes: Routes<SectionView>;
}

/** What a section shows below the tabs, and the error to show above that. */
export interface SectionView {
  problem: Problem | undefined;
  content: Child[];
  /** See `Page`. */
  address?: string;
}

export function sectionView(problem: Problem | undefined, ...content: Child[]): SectionView {
  return { problem, content };
}
