import { startLoop } from "../service/async/loop.ts";
import { type Stoppable, stopAll } from "../service/async/stoppable.ts";
import type { Log } from "../service/log.ts";
import { connect, onlyRow } from "./connect.ts";
import type { Database } from "./database.ts";

/**
 * Runs the tasks that `lead` starts in one replica of the service, picked by an advisory lock. Postgres drops the session of a
 * leader that falls silent, so two leaders can overlap when it wakes. The tasks must be correct even then.
 */
export function whileLeading({ url, service }: Database, log: Log, lead: () => Stoppable[]): Stoppable {
  const session = connect(url, `${service} leader`, { max: 1, query_timeout: 2, cancel_timeout: 1, max_lifetime: 0 });
  let tasks: Stoppable[] | undefined;

  async function stepDown(): Promise<void> {
    const stopping = tasks ?? [];
    tasks = undefined;
    await stopAll(stopping);
  }

  const heartbeat = startLoop({ name: "The leader election", log, everyMs: 500 }, async () => {
    const { leading } = onlyRow(
      await session`
        select set_config('idle_session_timeout', '3s', false),
               pg_try_advisory_lock(hashtext(${`reweb lead ${service}`})) as leading`,
    );
    if (!leading) return stepDown();
    if (tasks) return;
    log.info("leading");
    tasks = lead();
  });

  return {
    async stop() {
      await heartbeat.stop();
      await stepDown();
      await session.end({ timeout: 1 });
    },
  };
}
