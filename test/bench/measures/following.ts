import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { request } from "undici";
import { DIGEST_PERIODS } from "../../../shared/contracts/feed.ts";
import type { Bench } from "../rig/bench.ts";
import { type Contender, race, rateOf, shuffled } from "../rig/load.ts";
import { type Server, until } from "../rig/processes.ts";
import { atMost, report, showProgress } from "../rig/report.ts";
import { feedLines, getFeed, postReweb } from "../rig/requests.ts";
import type { Member, Network } from "../rig/seed.ts";

const FOLLOWERS = 5000;

/** Makes each follow through the API, and waits until feed has them all. */
async function addFollows(network: Network, follows: [follower: Member, followed: Member][]): Promise<void> {
  const waiting = [...follows];
  async function work(): Promise<void> {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      showProgress("Adding follows", 1 - waiting.length / follows.length);
      const { statusCode, body } = await request(`${network.identity.url}/api/follows`, {
        method: "POST",
        headers: { authorization: `Bearer ${next[0].key}` },
        body: JSON.stringify({ site_url: next[1].name }),
      });
      await body.dump();
      assert.ok(statusCode < 300, `a follow gave ${statusCode}`);
    }
  }
  await Promise.all(Array.from({ length: 4 }, work));
  const lacking = () =>
    network.sql`select where (select count(*) from feed.follows) < (select count(*) from identity.follows)`;
  await until("the follows", async () => (await lacking()).length === 0);
}

/** One connection, so that a rate is the inverse of a cost. The feed must have at least `least` items. */
function reading({ url }: Server, path: string, least: number): Contender {
  async function check(): Promise<void> {
    const { text } = await getFeed(url + path);
    assert.ok(text.split("<item>").length > least, `${path} has too few items`);
  }
  const rate = rateOf({ name: path, url, lines: [{ path }], connections: 1 });
  return (seconds) => check().then(() => rate(seconds));
}

/** A member who follows `count` others, or all of them in a smaller network. */
async function readerOf(network: Network, place: number, count: number): Promise<string> {
  const reader = network.members[place] as Member;
  const followed = shuffled(network.members.filter((member) => member !== reader)).slice(0, count);
  await addFollows(
    network,
    followed.map((member) => [reader, member]),
  );
  return reader.name;
}

export async function following({ large, small, pace }: Bench): Promise<void> {
  const withoutCache = (network: Network) => network.run("uncached", ["serve", "feed"], { REWEB_FEED_CACHE_MB: "0" });
  const [ofLarge, ofSmall] = await Promise.all([withoutCache(large), withoutCache(small)]);
  const site = rateOf({ name: "site feeds", url: ofLarge.url, lines: feedLines(large.members), connections: 1 });
  const [hundred, thousand] = [await readerOf(large, 1, 100), await readerOf(large, 2, 1000)];
  const hundredOfSmall = await readerOf(small, 1, 100);

  const homes = await race(pace, {
    site,
    hundred: reading(ofLarge, `/feed/home/${hundred}`, 50),
    thousand: reading(ofLarge, `/feed/home/${thousand}`, 50),
  });
  for (const [home, follows, most] of [
    ["hundred", "100", 20],
    ["thousand", "1,000", 100],
  ] as const) {
    const work = `Uncached site feeds, beside a home feed of ${follows} follows`;
    report(work, homes.figures("site", home), atMost(homes.ratio("site", home), most));
  }

  for (const { sql } of [large, small]) {
    await until("the digests", async () => (await sql`select from feed.digests`).length === DIGEST_PERIODS.length);
  }
  const kinds = [
    ...DIGEST_PERIODS.map((period) => [`the network's digests by ${period}`, `period=${period}`, `period=${period}`]),
    ["digests of 100 follows by day", `home=${hundred}`, `home=${hundredOfSmall}`],
  ];
  for (const [name, inLarge, inSmall] of kinds) {
    const { ratio, figures } = await race(pace, {
      site,
      large: reading(ofLarge, `/feed/digest?${inLarge}`, 14),
      small: reading(ofSmall, `/feed/digest?${inSmall}`, 14),
    });
    report(`Uncached site feeds, beside ${name}`, figures("site", "large"), atMost(ratio("site", "large"), 25));
    report(
      "Those in the small network, beside the large",
      figures("small", "large"),
      atMost(ratio("small", "large"), 1.5),
    );
  }
  await Promise.all([ofLarge.stop(), ofSmall.stop()]);
}

/** Each reweb's time runs until both projections have it. */
export async function followers({ large, pace }: Bench): Promise<void> {
  const followed = large.members[3] as Member;
  const fans = large.members.slice(4, 4 + FOLLOWERS);
  await addFollows(
    large,
    fans.map((fan) => [fan, followed]),
  );
  const unfollowed = large.newcomers[0] as Member;

  function sharing(member: Member): Contender {
    return async (seconds) => {
      const began = performance.now();
      let made = 0;
      async function work(): Promise<void> {
        for (; performance.now() - began < seconds * 1000; made++) {
          await postReweb(large.ingest.url, member, `https://new.example/${randomUUID()}`);
        }
      }
      await Promise.all(Array.from({ length: 8 }, work));
      await large.drained();
      return (1000 * made) / (performance.now() - began);
    };
  }
  const { ratio, figures } = await race(pace, { none: sharing(unfollowed), many: sharing(followed) });
  const work = `Rewebs by a site with no followers, beside one with ${fans.length.toLocaleString("en")}`;
  report(work, figures("none", "many"), atMost(ratio("none", "many"), 1.5));
}
