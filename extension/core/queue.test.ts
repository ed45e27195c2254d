import { expect, test } from "vitest";
import { Problem } from "../../shared/contracts/problem.ts";
import { type Send, unreachable } from "./api.ts";
import { NO_NOTE_OR_TAGS, type NoteAndTags } from "./note-and-tags.ts";
import { createQueue } from "./queue.ts";
import { INITIAL_STATE, type State, type Store } from "./state.ts";

const account = { server: "https://reweb.example", key: "k", siteUrl: "https://me.example", feedUrl: "" };
const page = (name: string, words = NO_NOTE_OR_TAGS) => ({ url: `https://example.com/${name}`, title: name, words });
const noted = (note: string): NoteAndTags => ({ note, tags: [] });

/** A queue over a stored state and a small server, each of whose requests passes `before` and `after`. */
function scene() {
  const world = {
    state: { ...INITIAL_STATE, account } as State,
    rewebs: new Map<string, NoteAndTags & { id: string }>(),
    requests: [] as string[],
    before: async (_request: string, _body?: object) => {},
    after: async () => {},
  };
  const store: Store = {
    read: async () => world.state,
    async update(change) {
      world.state = { ...world.state, ...change(world.state) };
      return world.state;
    },
  };
  const send = (async (_connection, method, path, body?: NoteAndTags & { title?: string }) => {
    await world.before(`${method} ${path}`, body);
    world.requests.push(method);
    const id = body?.title ?? path.slice("/api/rewebs/".length);
    const status = method === "POST" && !world.rewebs.has(id) ? 201 : 200;
    if (body && (status === 201 || method === "PATCH")) world.rewebs.set(id, { id, note: body.note, tags: body.tags });
    if (method === "DELETE") world.rewebs.delete(id);
    await world.after();
    return { status, body: world.rewebs.get(id) };
  }) as Send;
  return { world, queue: createQueue(store, send), restarted: () => createQueue(store, send) };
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
  await next.edit(id, noted("Second"));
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
    await queue.edit(id, noted("Late"));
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

test("an older reweb keeps its words, and gains only those that were saved", async () => {
  const { world, queue } = scene();
  world.rewebs.set("a", { id: "a", note: "Old", tags: ["x"] }).set("b", { id: "b", note: "Old", tags: [] });
  await queue.edit(await queue.add(page("a")), { note: "New", tags: ["y"] });
  await queue.add(page("b", noted("> Selected")));
  await queue.flush();
  expect([...world.rewebs.values()]).toMatchObject([{ note: "Old\n\nNew", tags: ["x", "y"] }, { note: "Old" }]);
});

test("offline, everything waits; a refused entry stays without holding up the rest", async () => {
  const { world, queue } = scene();
  await queue.add(page("a", noted("Too long")));
  await queue.add(page("b"));
  world.before = offline;
  await queue.flush();
  expect(world.state.queue.map(({ trouble }) => trouble?.refused)).toEqual([false, false]);
  world.before = async (_request, body) => {
    if (JSON.stringify(body).includes("Too long")) throw new Problem(422, "note_too_long", "Shorten it.");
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
