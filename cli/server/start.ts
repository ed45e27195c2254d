import { setTimeout as sleep } from "node:timers/promises";
import { readAboutFile } from "../../services/gateway/about-file.ts";
import { serveMetrics } from "../../shared/http/metrics-server.ts";
import { listen } from "../../shared/http/server.ts";
import { createLog } from "../../shared/service/log.ts";
import type { Settings } from "../../shared/service/settings.ts";
import { dataFolderOf, openDataFolder } from "../embedded/data-folder.ts";
import { findNatsServer, parseNatsUrls } from "../embedded/nats.ts";
import { startNatsWithAccounts } from "../embedded/nats-accounts.ts";
import { startPostgres } from "../embedded/postgres.ts";
import { Failure } from "../failure.ts";
import { banner } from "./banner.ts";
import { addSamples } from "./demo.ts";
import { exitSoon, keepHeapSmall, untilStopSignal, warnOfUnknownSettings } from "./lifetime.ts";
import { requireNatsRights } from "./nats-rights.ts";
import { migrateAll } from "./schemas.ts";
import { startSingleProcess } from "./single-process.ts";

export async function start(given: Settings, options: { demo?: boolean }): Promise<void> {
  const stopSignal = untilStopSignal();
  const cleanups: (() => unknown)[] = [];
  try {
    await run(given, options, stopSignal, (step) => cleanups.unshift(step));
  } finally {
    for (const step of cleanups) await step();
    exitSoon();
  }
}

async function run(
  given: Settings,
  { demo }: { demo?: boolean },
  stopSignal: Promise<string>,
  onStop: (step: () => unknown) => void,
): Promise<void> {
  const log = createLog(given.LOG_LEVEL);
  warnOfUnknownSettings(log);
  keepHeapSmall();
  // The gateway reads it again. A bad file is refused here, before any server is started.
  readAboutFile(given.REWEB_ABOUT_FILE);
  if (given.NATS_URL) await requireNatsRights(given.NATS_URL, given.REWEB_STREAM_REPLICAS);
  const wantsPrivateNats = !given.NATS_URL && findNatsServer() !== undefined;
  if (given.REWEB_NATS_PORT && !wantsPrivateNats) {
    log.warn(
      `REWEB_NATS_PORT is not used, since ${given.NATS_URL ? "NATS_URL is set" : "nats-server is not installed"}`,
    );
  }
  const folder = !given.DATABASE_URL || wantsPrivateNats ? await openDataFolder(dataFolderOf(given)) : undefined;
  if (folder) onStop(folder.release);

  // Listening comes first, since a busy port is the likeliest fault and PORT=0 decides the public address.
  const listener = await listen(given);
  onStop((await serveMetrics(given)).stop);
  const postgres = folder && !given.DATABASE_URL ? await startPostgres(folder.path) : undefined;
  if (postgres) onStop(postgres.stop);
  const nats = folder && wantsPrivateNats ? await startNatsWithAccounts(folder.path, given.REWEB_NATS_PORT) : undefined;
  if (nats) onStop(nats.stop);

  const databaseUrl = given.DATABASE_URL ?? postgres?.url ?? "";
  const natsUrl = given.NATS_URL?.join() ?? nats?.url;
  const publicUrl = given.REWEB_PUBLIC_URL ?? listener.url;
  await migrateAll(databaseUrl);
  const settings = {
    ...given,
    DATABASE_URL: databaseUrl,
    NATS_URL: parseNatsUrls(natsUrl),
    REWEB_PUBLIC_URL: publicUrl,
  };
  const reweb = startSingleProcess(settings, log, postgres !== undefined);
  onStop(reweb.stop);

  for (let tries = 0; !(await reweb.ready()); tries++) {
    if (tries === 100) throw new Failure("The services cannot read the database. The log above says why.");
    await sleep(50);
  }
  const sample = demo ? await addSamples(databaseUrl, publicUrl, reweb.handle) : undefined;
  const natsPortIsFixed = given.REWEB_NATS_PORT !== undefined;
  await folder?.publish({ databaseUrl, natsUrl, subscriberUrl: nats?.subscriberUrl, natsPortIsFixed, publicUrl });
  listener.attach(reweb);
  onStop(() => listener.drain(0));

  const postgresDescription = postgres?.description ?? "the server at DATABASE_URL";
  const natsDescription =
    nats?.description ?? (natsUrl ? "the NATS at NATS_URL" : "an in-process bus (no nats-server is installed)");
  // The banner goes to standard error, so that piped standard output holds only JSON lines.
  console.error(
    banner({
      publicUrl,
      listenUrl: listener.url,
      joining: given.REWEB_JOINING,
      folder: folder?.path,
      postgresDescription,
      natsDescription,
      sample,
    }),
  );
  if (!process.stdout.isTTY)
    log.info(
      { url: listener.url, data: folder?.path, postgres: postgresDescription, events: natsDescription },
      "ready",
    );

  const serverExits = [postgres, nats].flatMap((server) => server?.exited.then(() => server) ?? []);
  const ending = await Promise.race([stopSignal, ...serverExits]);
  if (typeof ending !== "string") {
    throw new Failure(`${ending.description} stopped by itself. Its log is in ${folder?.path}. Start reweb again.`);
  }
}
