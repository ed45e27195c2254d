import type { NatsConnection } from "nats";
import type { EventType } from "../../contracts/events.ts";
import { INTERNAL_STREAM, type Message, PUBLIC_STREAM } from "../bus.ts";
import { publishAll } from "./publish.ts";
import { internalSubject, manager } from "./streams.ts";

/**
 * Drops the events of a public type that come before all the `current` ones, from both streams.
 *
 * It learns where the current events are by publishing them again. JetStream answers a recent duplicate with the
 * first copy's place. An older event is stored again at the end, so it does not shield the superseded ones after it.
 */
export async function dropSuperseded(
  connection: NatsConnection,
  inboxPrefix: string,
  type: EventType,
  current: Message[],
): Promise<void> {
  const { streams } = await manager(connection);
  const filters = { [PUBLIC_STREAM]: type, [INTERNAL_STREAM]: internalSubject(type) };
  let hasSuperseded = false;
  for (const [stream, filter] of Object.entries(filters)) {
    const { state } = await streams.info(stream, { subjects_filter: filter });
    if ((state.subjects?.[filter] ?? 0) <= current.length) continue;
    hasSuperseded = true;
    // This drops nothing. It fails for a user who may not purge, whose copies would only pile up.
    await streams.purge(stream, { filter, keep: Number.MAX_SAFE_INTEGER });
  }
  if (!hasSuperseded || current.length === 0) return;

  const places = await publishAll(connection, inboxPrefix, current);
  for (const [stream, filter] of Object.entries(filters)) {
    const seq = Math.min(...places.filter((place) => place.stream === stream).map((place) => place.seq));
    // JetStream takes a sequence of 0 or 1 to mean everything.
    if (seq > 1) await streams.purge(stream, { filter, seq });
  }
}
