import { setTimeout as sleep } from "node:timers/promises";
import { block } from "../../services/ingest/moderation/blocks.ts";
import type { Sql } from "../../shared/database/connect.ts";
import { eventually } from "../support/eventually.ts";
import { type Call, feedCall, feedItems, type View } from "./asking.ts";
import { keyOf, type Spam } from "./model.ts";
import type { Random } from "./random.ts";

const PATIENCE_MS = 90_000;
const REST_MS = 1000;

/** The operator blocks a new page or domain while a spammer rewebs it. The spammer then edits it, and tries again. */
export function blocker({ ask }: View, sql: Sql, spam: Spam, random: Random): () => Promise<void> {
  const key = keyOf(spam.site);

  return async () => {
    const domain = `spam${spam.blocked.length}.example`;
    const url = `https://${domain}/offer`;
    const target = random.chance(0.5) ? url : domain;
    const creation: Call = { method: "POST", path: "/api/rewebs", key, body: { url, title: "Spam" } };

    const [created] = await Promise.all([
      ask(creation, 201, 403),
      sleep(random.between(0, 40)).then(() => eventually(() => block(sql, target, null), PATIENCE_MS)),
    ]);
    spam.blocked.push(url);

    await ask(creation, 403);
    await sleep(REST_MS);
    if (created?.status !== 201) return;
    await ask({ method: "PATCH", path: `/api/rewebs/${created.body.id}`, key, body: { note: "Still here" } }, 200);
  };
}

/** Every page of the spammer's is blocked, so its feed is empty. The comparisons of trending cover stats. */
export async function compareSpam({ name, ask }: View, { site }: Spam): Promise<string[]> {
  const answer = await ask(feedCall(site), 200);
  if (!answer) return [`${name}'s feed of the spammer is unavailable`];
  return feedItems(answer).map(({ url }) => `${name} shows ${url}, which is blocked`);
}
