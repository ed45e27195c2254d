import { webmentionApi as api, type WebmentionStatus } from "../../../shared/contracts/webmentions.ts";
import { UUID } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json } from "../../../shared/http/responses.ts";
import type { Auth } from "../auth.ts";
import { rewebUnknown } from "../rewebs/writer.ts";
import { exclusionOf } from "./exclusions.ts";
import { type Mention, readMention } from "./mention-store.ts";
import type { MentionContext } from "./mention-worker.ts";

type State = Omit<WebmentionStatus, "sent_at">;

const WAITING: State = { state: "waiting", detail: "The author will be told shortly, if the page takes Webmentions." };
const SENT: State = { state: "sent", detail: "The author's site was told, by Webmention." };
const NO_ENDPOINT: State = { state: "no_endpoint", detail: "The page takes no Webmentions, so it cannot be told." };
const UNREADABLE: State = { state: "failed", detail: "The page could not be read, so its author was not told." };

export function mentionRoute({ sql, publicUrl }: MentionContext, auth: Auth): Route {
  return route(api.getWebmention, async ({ request, id }) => {
    const site = await auth.forRead(keyDigestOf(request));
    const mention = UUID.test(id) ? await readMention(sql, id.toLowerCase()) : undefined;
    if (mention?.site_id !== site.site_id) throw rewebUnknown();

    const sent_at = mention.sent_at?.toISOString() ?? null;
    return json({ ...stateOf(mention, publicUrl !== undefined), sent_at } satisfies WebmentionStatus);
  });
}

function stateOf(mention: Mention, isEnabled: boolean): State {
  const { outcome, detail, job_failures, sent_at } = mention;
  if (job_failures === null && outcome !== null) {
    if (outcome === "sent") return SENT;
    if (outcome === "no_endpoint") return NO_ENDPOINT;
    if (outcome === "skipped") return { state: "skipped", detail: detail ?? "" };
    return { state: "failed", detail: `The author could not be told${sent_at ? " of your edit" : ""}: ${detail}.` };
  }

  const exclusion = exclusionOf(mention, isEnabled);
  if (exclusion) return { state: "skipped", detail: exclusion };
  if (job_failures && outcome === "failed") {
    return { state: "retrying", detail: `reweb will try again to tell the author. At the last try, ${detail}.` };
  }
  if (job_failures !== null) return WAITING;
  if (mention.is_endpoint_stale !== null) return NO_ENDPOINT;
  return mention.has_fetch_failed ? UNREADABLE : WAITING;
}
