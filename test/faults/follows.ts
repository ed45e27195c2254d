import type { JsonFeed } from "../../shared/contracts/feed.ts";
import { withQuery } from "../support/client.ts";
import type { Ask, View, Views } from "./asking.ts";
import { differences } from "./differences.ts";
import { keyOf, type Model, members, rewebsOf, type Site } from "./model.ts";
import type { Subscriber } from "./subscriber.ts";

/** Follows or unfollows, whichever changes something. The other site may be leaving at the same time. */
export async function toggleFollow(ask: Ask, model: Model, site: Site, other: Site): Promise<void> {
  const before = site.follows.get(other);
  if (other === site || before === "doubted") return;
  const [key, target] = [keyOf(site), { site_url: other.url }];
  site.follows.set(other, "doubted");
  const answer = before
    ? await ask({ method: "DELETE", path: withQuery("/api/follows", target), key }, 204)
    : await ask({ method: "POST", path: "/api/follows", key, body: target }, 201, 404);
  if (answer?.status === 404 && other.removal === "none") model.violations.push(`${other.url} cannot be followed`);
  if (answer?.status === 201) site.follows.set(other, "made");
  else if (answer) site.follows.delete(other);
}

/** Identity's lists must match the model. They tell how doubted writes ended, and all other parts must match them. */
export async function compareFollows(views: Views, subscriber: Subscriber, model: Model): Promise<string[]> {
  const { gateway, feeds } = views;
  const sites = members(model);
  const faults: string[] = [];
  const edges: { site: Site; other: Site }[] = [];
  for (const site of sites) {
    const answer = await gateway.ask({ path: withQuery("/api/follows", { site_url: site.url }) }, 200);
    const listed: string[] | undefined = answer?.body.items.map(({ site_url }: { site_url: string }) => site_url);
    const followed = sites.filter((other) => {
      const state = site.follows.get(other);
      return state === "doubted" ? listed?.includes(other.url) : state === "made";
    });
    edges.push(...followed.map((other) => ({ site, other })));
    const urls = followed.map(({ url }) => url);
    faults.push(...differences(`identity's follows of ${site.url}`, listed, urls));
    faults.push(...(await Promise.all(feeds.map((feed) => compareHomeFeed(feed, site, followed)))).flat());
  }

  for (const { url } of sites) {
    const answer = await gateway.ask({ path: withQuery("/api/follows/counts", { site_url: url }) }, 200);
    const expected = String(edges.filter(({ other }) => other.url === url).length);
    faults.push(
      ...differences(`the followers of ${url}`, answer && [`${answer.body.items[0]?.followers}`], [expected]),
    );
  }

  const urlOf = new Map(subscriber.all("site").map(({ site_id, site_url }) => [site_id, site_url]));
  const subscribed = subscriber
    .all("follow")
    .map((data) => `${urlOf.get(data.site_id)} ${urlOf.get(data.followed_id)}`);
  const expected = edges.map(({ site, other }) => `${site.url} ${other.url}`);
  return [...faults, ...differences("the subscriber's list of follows", subscribed, expected)];
}

async function compareHomeFeed({ name, ask }: View, site: Site, followed: Site[]): Promise<string[]> {
  const answer = await ask({ path: `${site.feedPath.replace("/feed/", "/feed/home/")}?format=json` }, 200);
  const feed: JsonFeed | undefined = answer?.body;
  return differences(
    `${name}'s home feed of ${site.url}`,
    feed?.items.flatMap(({ url, _reweb }) =>
      (_reweb.shared_by ?? []).map((by) => `${by.site_url}, ${url}, ${by.note}`),
    ),
    followed.flatMap((other) => rewebsOf(other).map(({ url, note }) => `${other.url}, ${url}, ${note}`)),
  );
}
