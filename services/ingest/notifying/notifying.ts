import type { Database } from "../../../shared/database/database.ts";
import { quotaSpender } from "../../../shared/database/quotas.ts";
import { createProjector } from "../../../shared/events/projector.ts";
import type { Route } from "../../../shared/http/api.ts";
import { startWorker } from "../../../shared/jobs/worker.ts";
import type { Fetcher } from "../../../shared/outbound/fetcher.ts";
import { startLoop } from "../../../shared/service/async/loop.ts";
import { type Stoppable, stopAll } from "../../../shared/service/async/stoppable.ts";
import type { ServiceOptions } from "../../../shared/service/service.ts";
import type { Auth } from "../auth.ts";
import { mentionChoices } from "../projections/mention-choices.ts";
import { startTellingHub } from "./hub.ts";
import { WEBMENTION } from "./mention-queue.ts";
import { type MentionContext, mentionHandler } from "./mention-worker.ts";
import { mentionRoute } from "./routes.ts";

/** Tells others of changes: a page's author by Webmention, and feed readers through a WebSub hub. */
interface Notifying {
  route(auth: Auth): Route;
  /** Starts the background work. Only the leader calls it. */
  lead(): Stoppable;
}

export function createNotifying(options: ServiceOptions, database: Database, fetcher: Fetcher): Notifying {
  const { settings, bus, log } = options;
  const { REWEB_PUBLIC_URL: publicUrl, REWEB_WEBSUB_HUB: hubUrl, REWEB_WEBMENTIONS: webmentions } = settings;
  if (publicUrl === undefined && (webmentions === "on" || hubUrl)) {
    log.warn("REWEB_PUBLIC_URL is not set, so no Webmentions are sent and no WebSub hub is told");
  }

  const sql = database.background;
  const choices = createProjector(mentionChoices, { sql, bus, log });
  const context: MentionContext = {
    sql,
    fetcher,
    spend: quotaSpender("ingest", settings),
    publicUrl: webmentions === "on" ? publicUrl : undefined,
    catchUpWithChoices: choices.catchUp,
  };

  return {
    route: (auth) => mentionRoute({ ...context, sql: database.sql }, auth),
    lead() {
      // The worker also runs while Webmentions are off, and then closes each job without sending.
      const tasks: Stoppable[] = [
        startWorker(sql, log, WEBMENTION, mentionHandler(context)),
        startLoop({ name: "Following Webmention choices", log, everyMs: 5000, retryMs: 5000 }, choices.catchUp),
      ];
      if (publicUrl && hubUrl) {
        const cacheSeconds = settings.REWEB_FEED_MAX_AGE;
        tasks.push(...startTellingHub({ sql, fetcher, log, publicUrl, hubUrl, cacheSeconds }));
      }
      return { stop: () => stopAll(tasks) };
    },
  };
}
