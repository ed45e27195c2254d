import type { Sql } from "../../shared/database/connect.ts";
import type { Bus, Message } from "../../shared/events/bus.ts";
import { compactLog, readLog } from "../../shared/events/log.ts";

const TYPE = "reweb.stats.trending.updated";

/** A network can announce three long lists a second, so the log and the streams keep only each period's latest. */
export async function dropSupersededLists(sql: Sql, bus: Bus): Promise<void> {
  while (await compactLog(sql, "stats", 0));
  const current: Message[] = [];
  for (let position = 0, more = true; more; ) {
    const batch = await readLog(sql, "stats", { position }, true);
    current.push(...batch.messages.filter(({ type }) => type === TYPE));
    ({ position, more } = batch);
  }
  await bus.dropSuperseded(TYPE, current);
}
