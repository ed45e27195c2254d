import type { Job } from "../../../shared/jobs/leases.ts";
import type { JobHandler, Outcome } from "../../../shared/jobs/worker.ts";
import { notifications } from "../../../shared/service/metrics.ts";
import { DeliveryFailure } from "./delivery.ts";
import { exclusionOf } from "./exclusions.ts";
import { feedShowsLatest } from "./feed-position.ts";
import type { MentionJob } from "./mention-queue.ts";
import { type Sender, type SenderParts, senderFor } from "./mention-sender.ts";
import { readMention, saveEndpoint, saveOutcome, saveTarget, siteWantedMentions } from "./mention-store.ts";

export interface MentionContext extends SenderParts {
  /** The base of permalinks. Undefined if this server sends no Webmentions. */
  publicUrl: string | undefined;
  /** Brings the members' choices up to date, or throws while identity is out of reach. */
  catchUpWithChoices(): Promise<void>;
}

const RECHECK: Outcome<MentionJob> = { status: "repeat", inSeconds: 1 };

export function mentionHandler(context: MentionContext): JobHandler<MentionJob> {
  const { sql, publicUrl, catchUpWithChoices } = context;

  async function announce({ key: id }: Job<MentionJob>, sender: Sender): Promise<void> {
    const mention = await readMention(sql, id);
    if (!mention) return;
    const exclusion = exclusionOf(mention, publicUrl !== undefined);
    if (exclusion) return saveOutcome(sql, id, "skipped", exclusion);

    // A first Webmention can use what the page's own fetch found. For an update, the Recommendation asks for a new look.
    let { endpoint } = mention;
    if (mention.was_posted || mention.is_endpoint_stale !== false) {
      endpoint = await sender.discover(mention.target);
      await saveEndpoint(sql, mention.page_id, endpoint);
    }
    if (endpoint === null) return saveOutcome(sql, id, "no_endpoint");

    if (!(await saveTarget(sql, id, mention.target))) return;
    await post(sender, endpoint, id, mention.target);
    await saveOutcome(sql, id, "sent");
  }

  async function announceDeletion(job: Job<MentionJob>, sender: Sender, target: string): Promise<void> {
    if (publicUrl === undefined || !(await siteWantedMentions(sql, job.site_id, job.data.changed_at))) return;
    const endpoint = await sender.discover(target);
    if (endpoint !== null) await post(sender, endpoint, job.key, target);
  }

  async function post(sender: Sender, endpoint: string, rewebId: string, target: string): Promise<void> {
    await sender.post(endpoint, `${publicUrl}/r/${rewebId}`, target);
    notifications.inc({ kind: "webmention", outcome: "sent" });
  }

  /** A receiver reads the permalink at once, so feed must show the change first. */
  async function isReady(rewebId: string): Promise<boolean> {
    if (!(await feedShowsLatest(sql, rewebId))) return false;
    return catchUpWithChoices().then(
      () => true,
      () => false,
    );
  }

  return async (job, signal) => {
    if (!(await isReady(job.key))) return RECHECK;

    const sender = senderFor(context, job.site_id, signal);
    const { deleted_target } = job.data;
    try {
      await (deleted_target ? announceDeletion(job, sender, deleted_target) : announce(job, sender));
      return { status: "done" };
    } catch (error) {
      if (!(error instanceof DeliveryFailure) || signal.aborted) throw error;
      notifications.inc({ kind: "webmention", outcome: "failed" });
      await saveOutcome(sql, job.key, "failed", error.message);
      return error.outcome;
    }
  };
}
