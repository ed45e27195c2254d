/** Every write has a note of its own, so a note names the write. Null is no reweb. */
export type State = string | null;

/** What one site did to one page. Its writer sends one write at a time, so the states have one order. */
export interface History {
  url: string;
  /** What each write that was sent would leave, after the null of the beginning. */
  states: State[];
  /** The last state known to have committed. */
  committed: number;
  /** The state on which all parts last agreed. */
  agreed: number;
  /** The last state that each view has shown. */
  shown: Map<string, number>;
  id?: string;
  /** A write went unanswered. It may still commit at any time, so no other write may follow it. */
  doubted: boolean;
}

/** `sent` has had no clear answer yet, and `spread` is known to have reached the services that copy it. */
type Removal = "none" | "sent" | "acknowledged" | "spread";

export interface Key {
  secret: string;
  id?: string;
  removal: Removal;
}

export interface Site {
  url: string;
  feedPath: string;
  /** The last is the one in use. */
  keys: Key[];
  histories: History[];
  /** A doubted follow or unfollow may still commit at any time, so no other write to that pair may follow it. */
  follows: Map<Site, "made" | "doubted">;
  removal: Removal;
}

export interface Shown {
  url: string;
  note: State;
}

/** A site apart from `sites`, whose every page the operator blocks. */
export interface Spam {
  site: Site;
  /** The pages whose block has been acknowledged. */
  blocked: string[];
}

export interface Model {
  sites: Site[];
  spam: Spam;
  /** Broken promises that no later recovery can mend. */
  violations: string[];
}

export const PAGES = Array.from({ length: 40 }, (_, number) => `https://pages.example/${number}`);

export function newSite(url: string, feedPath: string, secret: string): Site {
  const histories = PAGES.map(
    (url): History => ({ url, states: [null], committed: 0, agreed: 0, shown: new Map(), doubted: false }),
  );
  return { url, feedPath, keys: [{ secret, removal: "none" }], histories, follows: new Map(), removal: "none" };
}

export function keyOf(site: Site): string | undefined {
  return site.keys.at(-1)?.secret;
}

export function stateOf({ states, committed }: History): State {
  return states[committed] ?? null;
}

export function members(model: Model): Site[] {
  return model.sites.filter(({ removal }) => removal === "none");
}

export function rewebsOf(site: Site): Shown[] {
  const all = site.histories.map((history) => ({ url: history.url, note: stateOf(history) }));
  return all.filter(({ note }) => note !== null);
}

export function sharersOf(model: Model, url: string): string[] {
  return members(model)
    .filter(({ histories }) => histories.some((history) => history.url === url && stateOf(history) !== null))
    .map((site) => site.url);
}

/**
 * Call it before asking `view` for a site's rewebs, and its result with the answer. That returns what is wrong.
 * The record must show all that has committed. A copy may lag, but never behind the last agreement or itself.
 * Where `copies` answer in turn, one may lag behind another.
 */
export function expectRewebs(
  site: Site,
  view: string,
  kind: "record" | "copy" | "copies",
): (items: Shown[]) => string[] {
  const bounds = site.histories.map((history) => ({
    history,
    least: kind === "record" ? history.committed : Math.max(history.agreed, history.shown.get(view) ?? 0),
  }));
  return (items) => {
    const faults = items.filter(({ url }) => !PAGES.includes(url)).map(({ url }) => `shows ${url}, which nobody sent`);
    for (const { history, least } of bounds) {
      const { url, states } = history;
      const [item, twin] = items.filter((candidate) => candidate.url === url);
      const index = states.indexOf(item?.note ?? null, least);
      if (twin) faults.push(`shows ${url} twice`);
      else if (index < 0) faults.push(`shows ${url} as ${item?.note ?? "absent"}, not ${listed(states.slice(least))}`);
      else if (kind === "record") history.committed = Math.max(history.committed, index);
      else if (kind === "copy") history.shown.set(view, Math.max(history.shown.get(view) ?? 0, index));
    }
    return faults.map((fault) => `${view}, for ${site.url}, ${fault}`);
  };
}

function listed(states: State[]): string {
  return states.map((state) => state ?? "absent").join(" or ");
}

/** From now on no part may show anything older than what has committed. */
export function markAgreed(model: Pick<Model, "sites">): void {
  for (const site of model.sites) {
    for (const history of site.histories) history.agreed = history.committed;
    for (const removed of [site, ...site.keys]) if (removed.removal === "acknowledged") removed.removal = "spread";
  }
}
