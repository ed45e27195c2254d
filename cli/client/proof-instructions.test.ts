import { expect, test } from "vitest";
import type { PendingClaim } from "./config.ts";
import { proofInstructions } from "./proof-instructions.ts";

function instructionsFor(site_url: string, facts: Partial<PendingClaim>): string {
  const claim = { site_url, token: "TOKEN", tag: "<TAG>", claim: "", expires_at: "", already_joined: false };
  return proofInstructions({ ...claim, server: "", typed_site: "", ...facts }).join("\n");
}

test("a similar member is named before the proof, unless the site is a member itself", () => {
  const similar_site = "https://www.alice.example";
  expect(instructionsFor("https://alice.example", { similar_site })).toMatch(/^Warning: \S+www.*second, empty.*<TAG>/s);
  expect(instructionsFor("https://alice.example", { similar_site, already_joined: true })).not.toContain("Warning");
});

test("a name that moved away is warned of", () => {
  const text = instructionsFor("https://old.example", { moved_to: "https://new.example" });
  expect(text).toContain('run "reweb join https://new.example"');
});

test("the tagline is offered only where it counts, in the words of a known host", () => {
  const accepts_description = true;
  expect(instructionsFor("https://sample.substack.com", { accepts_description })).toContain("on Substack, add this");
  expect(instructionsFor("https://notsubstack.com", { accepts_description })).toContain("on a hosted blog");
  expect(instructionsFor("https://sample.substack.com", {})).not.toContain("Substack");
});
