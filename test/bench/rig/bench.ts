import type { Pace } from "./load.ts";
import type { Server } from "./processes.ts";
import type { Network } from "./seed.ts";

/** What each measure is given. */
export interface Bench {
  large: Network;
  /** A tenth of the large one. */
  small: Network;
  /** In front of the large network. */
  gateway: Server;
  baseline: Server;
  /** The feed whose bytes the baseline sends. */
  fixed: { path: string; bytes: Buffer; text: string; etag: string };
  pace: Pace;
  quick: boolean;
}
