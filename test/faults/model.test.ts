import { describe, expect, it } from "vitest";
import { expectRewebs, markAgreed, newSite, type State } from "./model.ts";

function siteAfter(writes: State[], committed: number) {
  const site = newSite("https://a.example", "/feed/a.example", "key");
  const [history] = site.histories;
  if (!history) throw new Error("A site has a history for each page");
  history.states.push(...writes);
  history.committed = committed;
  const faultsOf = (kind: "record" | "copy" | "copies", ...notes: string[]) =>
    expectRewebs(site, kind, kind)(notes.map((note) => ({ url: history.url, note })));
  return { faultsOf, agree: () => markAgreed({ sites: [site] }) };
}

describe("the model of the fault suite", () => {
  it("finds a lost write, a doubled one and a deleted reweb that is back", () => {
    expect(siteAfter(["made"], 1).faultsOf("record")).toEqual([expect.stringContaining("as absent, not made")]);
    expect(siteAfter(["made"], 1).faultsOf("record", "made", "made")).toEqual([expect.stringContaining("twice")]);
    expect(siteAfter(["made", null], 2).faultsOf("record", "made")).toEqual([expect.stringContaining("not absent")]);
  });

  it("allows an uncertain write either outcome, until it has been seen", () => {
    const { faultsOf } = siteAfter(["made", "edited"], 1);
    expect(faultsOf("record", "made")).toEqual([]);
    expect(faultsOf("record", "edited")).toEqual([]);
    expect(faultsOf("record", "made")).toHaveLength(1);
  });

  it("lets a copy lag, but not go back", () => {
    const { faultsOf } = siteAfter(["made", "edited"], 2);
    expect([...faultsOf("copy"), ...faultsOf("copy", "made"), ...faultsOf("copy", "edited")]).toEqual([]);
    expect(faultsOf("copy", "made")).toHaveLength(1);
  });

  it("lets replicas lag behind each other, but not behind the last agreement", () => {
    const { faultsOf, agree } = siteAfter(["made"], 1);
    expect([...faultsOf("copies", "made"), ...faultsOf("copies")]).toEqual([]);
    agree();
    expect(faultsOf("copies")).toHaveLength(1);
  });
});
