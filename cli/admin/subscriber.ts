import type { Settings } from "../../shared/service/settings.ts";
import { dataFolderOf, runningInstance } from "../embedded/data-folder.ts";
import { findNatsServer, natsUrlOf } from "../embedded/nats.ts";
import { subscriberOf } from "../embedded/nats-accounts.ts";
import { EXIT, Failure } from "../failure.ts";

const NOT_PRIVATE = "This reweb uses the server at NATS_URL. Add a subscriber's user there, as docs/deploying.md says.";
const NOT_INSTALLED = 'There is no private NATS server. Install nats-server, and run "reweb start" again.';

/** Prints the address alone, so that a script can take it. It needs no database. */
export async function printSubscriberUrl(settings: Settings): Promise<void> {
  const folder = dataFolderOf(settings);
  const running = await runningInstance(folder);
  if (!running) return console.log(await addressOnceStarted(settings, folder));

  if (!running.subscriberUrl) throw new Failure(running.natsUrl ? NOT_PRIVATE : NOT_INSTALLED, EXIT.usage);
  console.log(running.subscriberUrl);
  if (!running.natsPortIsFixed) {
    console.error("The port changes whenever reweb starts. To keep one, start it with REWEB_NATS_PORT.");
  }
}

async function addressOnceStarted({ NATS_URL, REWEB_NATS_PORT }: Settings, folder: string): Promise<string> {
  if (NATS_URL) throw new Failure(NOT_PRIVATE, EXIT.usage);
  if (findNatsServer() === undefined) throw new Failure(NOT_INSTALLED, EXIT.usage);
  if (REWEB_NATS_PORT === undefined) {
    const advice = 'Run "reweb start" first, or set REWEB_NATS_PORT for both commands.';
    throw new Failure(`reweb is not running on ${folder}, so its NATS port is not known. ${advice}`, EXIT.usage);
  }
  return natsUrlOf(await subscriberOf(folder), REWEB_NATS_PORT);
}
