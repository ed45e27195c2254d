import { expect, test } from "vitest";
import { pageId, sha256 } from "../../shared/contracts/digest.ts";
import { KEY_VERSION } from "../../shared/links/versions.ts";
import type { Send } from "./api.ts";
import { createBadge } from "./badge.ts";
import { fetchCount } from "./count.ts";
import { INITIAL_STATE, type State } from "./state.ts";

const account = { server: "https://reweb.example", key: "k", siteUrl: "", feedUrl: "" };

async function askingForACount() {
  const state: State = { ...INITIAL_STATE, account, showCounts: true };
  const tab = { id: 1, url: "https://example.com/a", active: true };
  const shown: number[] = [];
  const answers: ((count: number) => void)[] = [];
  const refresh = createBadge(
    { tabs: async () => [tab], showWaiting: async () => {}, showCount: async (_, count) => void shown.push(count) },
    async () => state,
    () => new Promise((resolve) => answers.push(resolve)),
  );
  await refresh();
  async function answer(count: number): Promise<void> {
    answers[0]?.(count);
    await refresh();
    await refresh();
  }
  return { state, tab, shown, answers, answer };
}

test("a count is asked for once, and shown", async () => {
  const { shown, answers, answer } = await askingForACount();
  await answer(7);
  expect(shown.at(-1)).toBe(7);
  expect(answers).toHaveLength(1);
});

test.each(["turning counts off", "leaving the page", "signing out"])(
  "a count is never shown after %s",
  async (what) => {
    const { state, tab, shown, answer } = await askingForACount();
    if (what === "turning counts off") state.showCounts = false;
    if (what === "leaving the page") tab.url = "https://example.com/b";
    if (what === "signing out") state.account = null;
    await answer(7);
    expect(new Set(shown)).toEqual(new Set([0]));
  },
);

test.each([
  [KEY_VERSION, 3],
  [KEY_VERSION + 1, 0],
])("with key_version %i the count is %i", async (key_version, count) => {
  const counts = { [pageId("https://example.com/a")]: 3 };
  const send = (async () => ({ status: 200, body: { key_version, counts } })) as Send;
  expect(await fetchCount(send, account.server, "https://www.example.com/a?utm_source=x")).toBe(count);
});

test.each([
  [2, "reddit.com/comments/abc1"],
  [1, "reddit.com/r/kites/comments/abc1/red"],
])("a server that has version %i of the link rules is asked for %s", async (newest, key) => {
  const id = sha256(key);
  const send = (async (_connection, _method, path) => {
    const query = new URL(path, account.server).searchParams;
    const key_version = Math.min(newest, Number(query.get("key_version") ?? 1));
    const counts = key_version === newest && id.startsWith(query.get("prefix") ?? "none") ? { [id]: 3 } : {};
    return { status: 200, body: { key_version, counts } };
  }) as Send;
  expect(await fetchCount(send, account.server, "https://www.reddit.com/r/kites/comments/abc1/red/")).toBe(3);
});
