import { seededRandom } from "./random.ts";

/** Each kind of fault, and the part that it takes hold of. The faults of a round all have different parts. */
const PARTS = {
  "kill gateway": "gateway",
  "kill identity": "identity",
  "kill ingest": "ingest",
  "kill feed": "feed",
  "kill stats": "stats",
  "pause ingest": "ingest",
  "pause feed": "feed",
  "pause stats": "stats",
  "crash postgres": "postgres",
  "crash nats": "nats",
  "wipe nats": "nats",
  "cut postgres": "postgres link",
  "cut nats": "nats link",
  "stall postgres": "postgres link",
  "stall nats": "nats link",
  "jumble messages": "messages",
  "rebuild feed": "feed's data",
  "rebuild stats": "stats' data",
  "bulk work": "a large site",
};

export type FaultKind = keyof typeof PARTS;

export const FAULT_KINDS = Object.keys(PARTS) as FaultKind[];

export interface Fault {
  kind: FaultKind;
  /** From the start of its round. */
  afterMs: number;
  forMs: number;
  /** A kill takes every replica, not only the leader; Postgres gets SIGKILL, not SIGQUIT. */
  severe: boolean;
}

const MOST_IN_A_ROUND = 6;

/** Deals `count` faults into rounds from shuffled decks of every kind, so no kind comes twice before all came once. */
export function schedule(seed: number, count: number): Fault[][] {
  const random = seededRandom(seed, "schedule");
  const decks = Array.from({ length: Math.ceil(count / FAULT_KINDS.length) }, () => random.shuffled(FAULT_KINDS));
  const rounds: Fault[][] = [];
  for (const kind of decks.flat().slice(0, count)) {
    const fault = {
      kind,
      afterMs: random.between(200, 2000),
      forMs: random.between(200, 2000),
      severe: random.chance(0.5),
    };
    const round = rounds.find(
      (faults) => faults.length < MOST_IN_A_ROUND && faults.every((other) => PARTS[other.kind] !== PARTS[kind]),
    );
    if (round) round.push(fault);
    else rounds.push([fault]);
  }
  return rounds;
}
