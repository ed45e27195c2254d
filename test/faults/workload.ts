import { setTimeout as sleep } from "node:timers/promises";
import type { Website } from "../support/website.ts";
import type { View, Views } from "./asking.ts";
import { toggleFollow } from "./follows.ts";
import { type Model, members, type Site, stateOf } from "./model.ts";
import type { Random } from "./random.ts";
import { readFeed, readRecord, tryRevokedKey } from "./reads.ts";
import { finishRemovals, join, leave, newNote, rotateKey, writeReweb } from "./writes.ts";

/** One step of a writer or a reader. */
type Actor = () => Promise<unknown>;

const SITES_PER_WRITER = 2;
const MOST_ROTATIONS = 10;
const REST_MS = 60;

/** A writer owns the sites on its website, and nobody else writes to them. */
export function writer(gateway: View, model: Model, website: Website, random: Random): Actor {
  const { ask } = gateway;
  const owns = (site: Site) => site.url.startsWith(`${website.url}/`);
  return async () => {
    const sites = members(model).filter(owns);
    const site = random.pick(sites);
    if (!site || (sites.length < SITES_PER_WRITER && random.chance(0.3))) return join(ask, model, website);

    const roll = random.between(1, 100);
    const history = random.pick(site.histories.filter(({ doubted }) => !doubted));
    if (!history || (roll === 1 && sites.length > 1)) return leave(ask, site);
    if (roll <= 5 && site.keys.length <= MOST_ROTATIONS) return rotateKey(ask, site);
    if (roll <= 10) return readRecord(gateway, model, site);
    if (roll <= 15) return Promise.all(model.sites.filter(owns).map((each) => finishRemovals(ask, each)));
    if (roll <= 25) return toggleFollow(ask, model, site, random.pick(members(model)) ?? site);
    const note = stateOf(history) !== null && random.chance(0.4) ? null : newNote();
    // A short rest after a refusal would soon leave every page in doubt.
    if (!(await writeReweb(ask, site, history, note, random.between(1, 2)))) await sleep(200);
  };
}

export function readers({ gateway, feeds }: Views, model: Model, random: Random): Actor[] {
  const feedReader = (view: View) => async () => {
    const site = random.pick(random.chance(0.85) ? members(model) : model.sites);
    if (site) await readFeed(view, model, site);
  };
  async function formerKeyHolder() {
    const keys = (random.chance(0.5) ? members(model) : model.sites).flatMap((site) => site.keys);
    const key = random.pick(keys.filter(({ removal }) => removal === "acknowledged" || removal === "spread"));
    if (key) await tryRevokedKey(gateway, key);
    await sleep(REST_MS);
  }
  return [...[gateway, ...feeds].map(feedReader), formerKeyHolder];
}

/** Runs the actors side by side. The function that it returns stops them, and waits for their last answers. */
export function keepActing(actors: Actor[], model: Model): () => Promise<void> {
  let stopped = false;
  const running = actors.map(async (act) => {
    for (; !stopped; await sleep(REST_MS)) await act().catch((error) => model.violations.push(error.stack));
  });
  return async () => {
    stopped = true;
    await Promise.all(running);
  };
}
