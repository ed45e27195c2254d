import { type EventType, PUBLIC_TYPES, sourceOf } from "../../shared/contracts/events.ts";
import { subscribe } from "../../shared/events/nats/subscriber.ts";
import type { Settings } from "../../shared/service/settings.ts";
import { dataFolderOf, runningInstance } from "../embedded/data-folder.ts";
import { parseNatsUrls } from "../embedded/nats.ts";
import { EXIT, Failure } from "../failure.ts";
import { printableJson } from "../terminal.ts";

export async function printEvents(settings: Settings, subject: string, options: { replay?: boolean; follow: boolean }) {
  const wanted = typesMatching(subject);
  if (!options.follow && !options.replay) throw new Failure("--no-follow needs --replay.", EXIT.usage);
  const running = settings.NATS_URL ? undefined : await runningInstance(dataFolderOf(settings));
  const servers = settings.NATS_URL ?? parseNatsUrls(running?.subscriberUrl ?? running?.natsUrl);
  if (!servers) {
    const advice =
      'Set NATS_URL, or install nats-server and run "reweb start": its in-process bus cannot be reached from outside.';
    throw new Failure(`reweb events needs a real NATS server. ${advice}`, EXIT.usage);
  }
  process.stdout.on("error", () => process.exit());
  const sources = [...new Set(wanted.map(sourceOf))];
  try {
    await subscribe(servers, { sources, ...options }, (event) => {
      if (wanted.includes(event.type)) console.log(printableJson(event));
    });
  } catch (error) {
    throw new Failure(
      `NATS failed: ${(error as Error).message}. Check NATS_URL, and that reweb is running.`,
      EXIT.unreachable,
    );
  }
}

/** The event types that a NATS subject matches, with `*` for one word and a final `>` for the rest. */
function typesMatching(subject: string): EventType[] {
  const words = subject.split(".");
  const open = words.at(-1) === ">";
  const fixed = open ? words.slice(0, -1) : words;
  const types = PUBLIC_TYPES.filter((type) => {
    const actual = type.split(".");
    const fits = open ? actual.length > fixed.length : actual.length === fixed.length;
    return fits && fixed.every((word, index) => word === "*" || word === actual[index]);
  });
  if (types.length > 0) return types;
  const examples = "'reweb.ingest.item.created' or 'reweb.identity.>'";
  throw new Failure(`${subject} matches no event. Give a subject such as ${examples}.`, EXIT.usage);
}
