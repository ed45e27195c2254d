import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Bench } from "./bench.ts";
import { anyOf, steadily } from "./load.ts";
import { percentile, report, round, under } from "./report.ts";
import { callApi, getFeed, postReweb } from "./requests.ts";
import { pageOf } from "./sample-data.ts";

/** What other people met while one member did something large. All times are in ms. */
export interface Bystanders {
  /** From a request to its answer. */
  answers: number[];
  /** From a write's answer until its feed and its count both show it. */
  writes: number[];
  /** From a revocation's answer until ingest refuses the key. */
  revocations: number[];
}

async function timeUntil(what: string, holds: () => Promise<boolean>): Promise<number> {
  const began = performance.now();
  while (!(await holds())) {
    if (performance.now() - began > 60_000) throw new Error(`${what} never took effect`);
    await sleep(100);
  }
  return performance.now() - began;
}

/**
 * Runs `work` while other people write, poll feeds and ask for counts, 60 times a second in all. Two writes a second
 * are followed until they show, and a key is revoked every second.
 */
export async function withBystanders<T>({ large, gateway }: Bench, work: () => Promise<T>): Promise<[T, Bystanders]> {
  const seen: Bystanders = { answers: [], writes: [], revocations: [] };
  const feedOf = (name: string) => getFeed(`${gateway.url}/feed/${name}`);
  const infoOf = (url: string) => getFeed(`${gateway.url}/api/url/info?url=${encodeURIComponent(url)}`);

  async function answered<Answer>(request: Promise<Answer>): Promise<Answer> {
    const began = performance.now();
    const answer = await request;
    seen.answers.push(performance.now() - began);
    return answer;
  }

  async function write(followed: boolean): Promise<void> {
    const member = anyOf(large.members);
    const { url } = await answered(postReweb(gateway.url, member, `https://meanwhile.example/${randomUUID()}`));
    const shows = async () =>
      JSON.parse((await infoOf(url)).text).count === 1 && (await feedOf(member.name)).text.includes(url);
    if (followed) seen.writes.push(await timeUntil("a write", shows));
  }

  async function revoke(): Promise<void> {
    const { key } = anyOf(large.members);
    const made = await callApi<{ id: string; api_key: string }>(gateway.url, key, "POST", "/api/keys");
    const headers = { authorization: `Bearer ${made.api_key}` };
    const status = async () => (await fetch(`${gateway.url}/api/rewebs?limit=1`, { method: "HEAD", headers })).status;
    await timeUntil("a new key", async () => (await status()) === 200);
    await callApi(gateway.url, key, "DELETE", `/api/keys/${made.id}`);
    seen.revocations.push(await timeUntil("a revocation", async () => (await status()) === 401));
  }

  let busy = true;
  const others = steadily(
    60,
    () => busy,
    async (n) => {
      if (n % 3 === 0) await write(n % 30 === 0);
      else await answered(n % 3 === 1 ? feedOf(anyOf(large.members).name) : infoOf(pageOf(1000 + n).url));
      if (n % 60 === 1) await revoke();
    },
  );
  try {
    return [await work(), seen];
  } finally {
    busy = false;
    await others;
  }
}

/** Reports the promise that every change shows within 2 s, whatever another site does. */
export function reportBystanders(during: string, seen: Bystanders): void {
  const [writes, revocations] = [percentile(seen.writes, 0.99), percentile(seen.revocations, 0.99)];
  report(
    `Others' changes, during ${during}`,
    `p99 ${round(writes)} ms to feed and count, ${round(revocations)} ms for a revocation`,
    under(Math.max(writes, revocations), 2000, "ms"),
  );
}
