import { setTimeout as sleep } from "node:timers/promises";
import type { ServiceName, ServiceProcess } from "../support/cluster.ts";
import { spawnReweb } from "../support/command.ts";
import { bulkWork } from "./bulk-work.ts";
import type { Fault, FaultKind } from "./schedule.ts";
import type { Stage } from "./stage.ts";

const TAKEOVER_PATIENCE_MS = 15_000;
const REBUILD_PATIENCE_MS = 90_000;

/** Each resolves when its part is back. */
const FAULTS: Record<FaultKind, (stage: Stage, fault: Fault) => Promise<unknown>> = {
  "kill gateway": (stage, fault) => kill(stage, "gateway", fault),
  "kill identity": (stage, fault) => kill(stage, "identity", fault),
  "kill ingest": (stage, fault) => kill(stage, "ingest", fault),
  "kill feed": (stage, fault) => kill(stage, "feed", fault),
  "kill stats": (stage, fault) => kill(stage, "stats", fault),
  "pause ingest": (stage) => pause(stage, "ingest"),
  "pause feed": (stage) => pause(stage, "feed"),
  "pause stats": (stage) => pause(stage, "stats"),
  "crash postgres": ({ postgres }, { severe, forMs }) =>
    postgres.crash(severe ? "SIGKILL" : "SIGQUIT", () => sleep(forMs)),
  "crash nats": ({ nats }, { forMs }) => nats.crash("SIGKILL", () => sleep(forMs)),
  "wipe nats": ({ nats, emptyNatsStore }, { forMs }) => nats.crash("SIGKILL", () => sleep(forMs).then(emptyNatsStore)),
  "cut postgres": ({ postgresLink }, { forMs }) => postgresLink.cut(forMs),
  "cut nats": ({ natsLink }, { forMs }) => natsLink.cut(forMs),
  "stall postgres": ({ postgresLink }, { forMs }) => postgresLink.stall(2 * forMs),
  "stall nats": ({ natsLink }, { forMs }) => natsLink.stall(2 * forMs),
  "jumble messages": (stage, fault) => jumble(stage, fault),
  "rebuild feed": (stage) => rebuild(stage, "feed"),
  "rebuild stats": (stage) => rebuild(stage, "stats"),
  "bulk work": bulkWork,
};

/** Plays a round's faults side by side, and waits until every process is ready. Returns how many takeovers it saw. */
export async function playRound(stage: Stage, faults: Fault[]): Promise<number> {
  const played = faults.map((fault) => sleep(fault.afterMs).then(() => FAULTS[fault.kind](stage, fault)));
  // No fault may still be restarting something when a failure is cleaned up after.
  await Promise.allSettled(played);
  const outcomes = await Promise.all(played);
  await Promise.all(stage.cluster.processes.map((each) => each.ready()));
  return outcomes.filter((outcome) => outcome === "taken over").length;
}

function replicasOf({ cluster }: Stage, service: ServiceName): ServiceProcess[] {
  return cluster.processes.filter((each) => each.service === service);
}

function lastLedAt(replica: ServiceProcess): number {
  const output = replica.output();
  const end = output.lastIndexOf('"msg":"leading"}');
  if (end < 0) return 0;
  return new Date(JSON.parse(`${output.slice(output.lastIndexOf("\n", end) + 1, end)}"msg":""}`).time).getTime();
}

function leaderFirst(stage: Stage, service: ServiceName): ServiceProcess[] {
  return replicasOf(stage, service).sort((a, b) => lastLedAt(b) - lastLedAt(a));
}

async function kill(stage: Stage, service: ServiceName, { severe, forMs }: Fault): Promise<void> {
  const victims = leaderFirst(stage, service).slice(0, severe ? undefined : 1);
  await Promise.all(victims.map((victim) => victim.stop("SIGKILL")));
  await sleep(forMs / 2);
  await Promise.all(victims.map((victim) => victim.start()));
}

/** Freezes the leader, with its relay and projectors, until the other replica has led for a moment. */
async function pause(stage: Stage, service: ServiceName): Promise<"taken over" | undefined> {
  const [leader, other] = leaderFirst(stage, service);
  if (!leader || !other) throw new Error(`Pausing ${service} takes two replicas`);
  const before = lastLedAt(other);
  const takenOver = () => lastLedAt(other) > before;
  leader.signal("SIGSTOP");
  await waitUntil(takenOver, TAKEOVER_PATIENCE_MS);
  await sleep(500);
  leader.signal("SIGCONT");
  return takenOver() ? "taken over" : undefined;
}

/** Another fault may have stopped the flow of events, so this goes on until it has had some. */
async function jumble({ natsLink }: Stage, { forMs }: Fault): Promise<void> {
  const enough = natsLink.jumbled() + 20;
  await natsLink.jumble(() => sleep(forMs).then(() => waitUntil(() => natsLink.jumbled() >= enough, 20_000)));
}

/** Runs the command again if another fault breaks it off, as an operator would. */
async function rebuild({ cluster }: Stage, service: "feed" | "stats"): Promise<void> {
  const env = { DATABASE_URL: cluster.databaseUrl, REWEB_PUBLIC_URL: cluster.url };
  for (const deadline = performance.now() + REBUILD_PATIENCE_MS; ; ) {
    const command = spawnReweb(["admin", "rebuild", service], { env });
    const giveUp = setTimeout(() => command.stop("SIGKILL"), deadline - performance.now());
    const code = await command.exited;
    clearTimeout(giveUp);
    if (code === 0) return;
    if (performance.now() >= deadline - 1000) {
      throw new Error(`The rebuild of ${service} did not end:\n${command.stdout()}${command.stderr()}`);
    }
  }
}

async function waitUntil(condition: () => boolean, patienceMs: number): Promise<void> {
  for (const deadline = performance.now() + patienceMs; !condition() && performance.now() < deadline; ) await sleep(50);
}
