import { expect, test } from "vitest";
import { Problem } from "../../shared/contracts/problem.ts";
import { memoryStore } from "../../test/support/extension/memory-store.ts";
import { type Send, unreachable } from "./api.ts";
import { NO_NOTE_OR_TAGS, type NoteAndTags } from "./note-and-tags.ts";
import { createQueue } from "./queue.ts";
import { INITIAL_STATE, type State } from "./state.ts";

const account = { server: "https://reweb.example", key: "k", siteUrl: "https://me.example", feedUrl: "" };
const page = (name: string, words = NO_NOTE_OR_TAGS) => ({ url: `https://example.com/${name}`, title: name, words });
const noted = (note: string): NoteAndTags => ({ note, tags: [] });

/** A queue over a stored state and a small server, each of whose requests passes `before` and `after`. */
function scene() {
  const world = {
    state: { ...INITIAL_STATE, account } as State,
    rewebs: new Map<string, NoteAndTags & { id: string; url: string }>(),
    requests: [] as string[],
    before: async (_request: string, _body?: object) => {},
    after: async () => {},
  };
  const store = memoryStore(world);
  const send = (async (_connection, method, path, body?: NoteAndTags & { title?: string }) => {
    await world.before(`${method} ${path}`, body);
    if (method === "GET") {
      const found = world.rewebs.get(path.split("%2F").at(-1) ?? "");
      return { status: 200, body: { items: found ? [found] : [] } };
    }

    world.requests.push(method);
    const id = body?.title ?? path.slice("/api/rewebs/".length);
    const status = method === "POST" && !world.rewebs.has(id) ? 201 : 200;
    if (body && (status === 201 || method === "PATCH")) keep(id, body);
    if (method === "DELETE") world.rewebs.delete(id);
    await world.after();
    return { status, body: world.rewebs.get(id) };
  }) as Send;

  function keep(id: string, changes: Partial<NoteAndTags>): void {
    const { note, tags } = { ...NO_NOTE_OR_TAGS, ...world.rewebs.get(id), ...changes };
    world.rewebs.set(id, { id, url: page(id).url, note, tags });
  }

  return { world, keep, queue: createQueue(store, send), restarted: () => createQueue(store, send) };
}

const offline = () => Promise.reject(unreachable(account.server));
const online = async () => {};

test("triggers that race send each page once, in order", async () => {
  const { world, queue } = scene();
  const ids = await Promise.all([queue.add(page("a")), queue.add(page("a/")), queue.add(page("b"))]);
  await Promise.all([queue.flush(), queue.flush(), queue.flush()]);
  expect(ids[0]).toBe(ids[1]);
  expect(world.requests).toEqual(["POST", "POST"]);
  expect([...world.rewebs.keys()]).toEqual(["a", "b"]);
  expect(world.state.queue).toEqual([]);
});

test("a worker that dies between sending and recording leaves one reweb, with the last note and no undo", async () => {
  const { world, queue, restarted } = scene();
  const id = await queue.add(page("a", noted("First")));
  await new Promise<void>((died) => {
    world.after = () => new Promise(() => died());
    void queue.flush();
  });
  world.after = online;
  const next = restarted();
  await next.edit(id, noted("Second"), noted("First"));
  await next.flush();
  await next.withdraw(id);
  expect([...world.rewebs.values()]).toMatchObject([{ note: "Second" }]);
  expect(world.state.queue).toEqual([]);
});

test("an edit during the sending is not lost, and undo still works", async () => {
  const { world, queue } = scene();
  const id = await queue.add(page("a"));
  world.after = async () => {
    world.after = online;
    await queue.edit(id, noted("Late"), NO_NOTE_OR_TAGS);
  };
  await queue.flush();
  expect(world.rewebs.get("a")?.note).toBe("Late");
  await queue.withdraw(id);
  expect(world.rewebs.size).toBe(0);
});

test("cancelling during the sending deletes what was sent", async () => {
  const { world, queue } = scene();
  const id = await queue.add(page("a"));
  await Promise.all([queue.flush(), queue.withdraw(id)]);
  expect(world.requests).toEqual(["POST", "DELETE"]);
});

test("an older reweb keeps its words, and another note waits until both were seen", async () => {
  const { world, keep, queue } = scene();
  keep("a", { note: "Old", tags: ["x"] });
  keep("b", { note: "Old" });
  const mine = { note: "New", tags: ["y"] };
  const id = await queue.add(page("a"));
  await queue.edit(id, mine, NO_NOTE_OR_TAGS);
  await queue.add(page("b", noted("> Selected")));
  await queue.flush();
  expect([...world.rewebs.values()]).toMatchObject([{ note: "Old", tags: ["x"] }, { note: "Old" }]);
  expect(world.state.queue).toMatchObject([{ words: mine, rivalNote: "Old" }]);

  await queue.edit(id, mine, mine);
  await queue.flush();
  expect(world.rewebs.get("a")).toMatchObject({ note: "New", tags: ["x", "y"] });
});

test("a note that this browser remembers does not come back with a reweb that was deleted", async () => {
  const { world, queue } = scene();
  await queue.add(page("a", noted("Regretted")));
  await queue.flush();
  world.rewebs.clear();
  await queue.add(page("a"));
  await queue.flush();
  expect(world.rewebs.get("a")?.note).toBe("");
});

test("two quotes that waited are both added, once, though an answer is lost", async () => {
  const { world, keep, queue } = scene();
  keep("a", { note: "Old" });
  world.before = offline;
  await queue.add(page("a", noted("> One")));
  await queue.flush();
  await queue.add(page("a", noted("> Two")));
  world.before = async (request) => {
    world.after = request.startsWith("PATCH") ? offline : online;
  };
  await queue.flush();
  await queue.flush();
  expect(world.rewebs.get("a")?.note).toBe("Old\n\n> One\n\n> Two");
  expect(world.state.queue).toEqual([]);
});

test.each([
  ["arrived", online, "stays"],
  ["arrived, and the server is out of reach", offline, "unknown"],
  ["never arrived", online, "cancelled"],
])("cancelling after a try without an answer, which %s", async (_, line, result) => {
  const { world, queue } = scene();
  const id = await queue.add(page("a"));
  world.after = offline;
  await queue.flush();
  if (result === "cancelled") world.rewebs.clear();

  Object.assign(world, { before: line, after: online });
  expect(await queue.withdraw(id)).toBe(result);
  expect(world.requests).toEqual(["POST"]);
  expect(world.state.queue).toEqual([]);
});

test("offline, everything waits; a refused entry stays without holding up the rest", async () => {
  const { world, queue } = scene();
  await queue.add(page("a", noted("Too long")));
  await queue.add(page("b"));
  world.before = offline;
  await queue.flush();
  expect(world.state.queue.map(({ trouble }) => trouble?.refused)).toEqual([false, false]);
  world.before = async (_request, body) => {
    if (JSON.stringify(body ?? {}).includes("Too long")) throw new Problem(422, "note_too_long", "Shorten it.");
  };
  await queue.flush();
  expect([...world.rewebs.keys()]).toEqual(["b"]);
  expect(world.state.queue).toMatchObject([{ title: "a", trouble: { refused: true, detail: "Shorten it." } }]);
});

test.each([
  ["everywhere", /./, "k", true],
  ["by one service only", /^POST/, "k", undefined],
  ["but was replaced meanwhile", /./, "new", undefined],
])("a key that is unknown %s", async (_, refusing, key, revoked) => {
  const { world, queue } = scene();
  await queue.add(page("a"));
  world.before = async (request) => {
    world.state = { ...world.state, account: { ...account, key } };
    if (refusing.test(request)) throw new Problem(401, "key_invalid", "Unknown.");
  };
  await queue.flush();
  expect(world.state.account?.revoked).toBe(revoked);
  expect(world.state.queue).toHaveLength(1);
});
