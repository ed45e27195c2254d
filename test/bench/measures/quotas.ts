import type { Bench } from "../rig/bench.ts";
import { race } from "../rig/load.ts";
import { atLeast, report } from "../rig/report.ts";
import { writing } from "./writes.ts";

/** Each setting gets a replica of its own, so that neither does the leader's work. */
export async function quotas({ large, pace }: Bench): Promise<void> {
  const replica = (REWEB_RATE_LIMITS: string) =>
    large.run(`ingest-limits-${REWEB_RATE_LIMITS}`, ["serve", "ingest"], { REWEB_RATE_LIMITS });
  const [on, off] = await Promise.all([replica("on"), replica("off")]);
  try {
    // The rate of writes varies between rounds by more than the limits cost.
    const longer = { ...pace, rounds: 3 * pace.rounds };
    const { ratio, figures } = await race(longer, {
      async on(seconds) {
        // A fast machine would otherwise use up the sites' quotas.
        await large.sql`update ingest.quotas set used = 0`;
        return writing(large, on)(seconds);
      },
      off: writing(large, off),
    });
    report("Rewebs with rate limits on, beside none", figures("on", "off"), atLeast(ratio("on", "off"), 0.8));
  } finally {
    await Promise.all([on.stop(), off.stop()]);
  }
}
