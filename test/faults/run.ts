import { expect } from "vitest";
import type { Cluster } from "../support/cluster.ts";
import { eventually } from "../support/eventually.ts";
import { startWebsite } from "../support/website.ts";
import { type Tallies, type Views, viewOf } from "./asking.ts";
import { blocker } from "./blocks.ts";
import { playRound } from "./faults.ts";
import { type Model, members, newSite, rewebsOf } from "./model.ts";
import { seededRandom } from "./random.ts";
import { awaitAgreement, RECOVERY_MS } from "./recovery.ts";
import type { Fault } from "./schedule.ts";
import { type Defer, setStage } from "./stage.ts";
import { startSubscriber } from "./subscriber.ts";
import { keepActing, readers, writer } from "./workload.ts";

interface Figures extends Tallies {
  /** For each round, from the last part's readiness to the end of the comparison that agreed. */
  recoveriesMs: number[];
  takeovers: number;
  jumbledMessages: number;
  sitesDeleted: number;
  keysRevoked: number;
  pagesBlocked: number;
}

/** A writer for each. They count as different domains. */
const WEBSITE_HOSTS = ["127.0.0.2", "127.0.0.3", "127.0.0.4", "127.0.0.5"];

/** Plays the rounds under load, and throws at the first that breaks a promise. */
export async function runFaults(seed: number, rounds: Fault[][], defer: Defer): Promise<Figures> {
  const stage = await setStage(seed, defer);
  const { cluster } = stage;
  const spammer = await cluster.addSite();
  stage.bulkSiteIds.add((await spammer.get("/api/me")).body.site_id);
  const spam = { site: newSite(spammer.siteUrl, spammer.feedPath, spammer.key), blocked: [] };
  const model: Model = { sites: [], spam, violations: [] };
  const tallies = { reads: { answered: 0, unanswered: 0 }, writes: { answered: 0, unanswered: 0 } };
  const views: Views = {
    gateway: viewOf("gateway", cluster.url, model, tallies),
    feeds: [0, 1].map((replica) => viewOf(`feed ${replica}`, cluster.process("feed", replica).url, model, tallies)),
  };
  const subscriber = startSubscriber(cluster.natsUrl, stage.bulkSiteIds, (violation) =>
    model.violations.push(violation),
  );
  defer(subscriber.stop);
  const actors = readers(views, model, seededRandom(seed, "readers"));
  actors.push(blocker(views.gateway, cluster.sql, spam, seededRandom(seed, "blocks")));
  for (const host of WEBSITE_HOSTS) {
    const website = await startWebsite(host);
    defer(website.close);
    actors.push(writer(views.gateway, model, website, seededRandom(seed, host)));
  }

  async function underLoad<T>(work: () => Promise<T>): Promise<{ result: T; endedAt: number }> {
    const stop = keepActing(actors, model);
    try {
      return { result: await work(), endedAt: performance.now() };
    } finally {
      await stop();
    }
  }

  async function expectAgreement(title: string, readyAt: number): Promise<number> {
    const differing = await awaitAgreement(views, subscriber, model, readyAt);
    const late = differing.map((difference) => `after ${RECOVERY_MS / 1000} s, ${difference}`);
    const findings = [...new Set([...model.violations, ...late])];
    if (findings.length > 0) throw new Error(failureReport(`Seed ${seed}, ${title}`, findings, cluster));
    return Math.round(performance.now() - readyAt);
  }

  const warmUp = await underLoad(() =>
    eventually(() => expect(members(model).flatMap(rewebsOf).length).toBeGreaterThan(20), 60_000),
  );
  await expectAgreement("before any fault", warmUp.endedAt);

  const recoveriesMs: number[] = [];
  let takeovers = 0;
  for (const [index, faults] of rounds.entries()) {
    const title = `round ${index + 1} of ${rounds.length} (${faults.map(({ kind }) => kind).join(", ")})`;
    const beganAt = performance.now();
    const { result, endedAt } = await underLoad(() => playRound(stage, faults));
    takeovers += result;
    recoveriesMs.push(await expectAgreement(title, endedAt));
    const lasted = Math.round(endedAt - beganAt);
    process.stdout.write(`${title} lasted ${lasted} ms, and all agreed ${recoveriesMs.at(-1)} ms later\n`);
  }
  return {
    ...tallies,
    recoveriesMs,
    takeovers,
    jumbledMessages: stage.natsLink.jumbled(),
    sitesDeleted: model.sites.length - members(model).length,
    pagesBlocked: spam.blocked.length,
    keysRevoked: model.sites.flatMap(({ keys }) => keys).filter(({ removal }) => removal === "spread").length,
  };
}

function failureReport(title: string, findings: string[], { processes }: Cluster): string {
  const logs = processes.map(({ service, url, output }) => {
    const lines = output().trim().split("\n");
    const shown = new Set([...lines.filter((line) => /"level":(50|"error")/.test(line)).slice(-2), ...lines.slice(-4)]);
    return [`${service} at ${url} logged:`, ...[...shown].map((line) => line.slice(0, 600))].join("\n  ");
  });
  return [`${title}: ${findings.length} findings`, ...findings.slice(0, 12), "", ...logs].join("\n");
}
