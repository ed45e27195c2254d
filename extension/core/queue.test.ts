import { expect, test } from "vitest";
import { Problem } from "../../shared/contracts/problem.ts";
import { memoryStore } from "../../test/support/extension/memory-store.ts";
import { type Send, unreachable } from "./api.ts";
import { expectedWords } from "./entries.ts";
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
    rewebs: new Map<string, NoteAndTags & { id: string; url: string; title: string }>(),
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
    const id = body?.title ?? decodeURIComponent(path.slice("/api/rewebs/".length));
    const status = method === "POST" && !world.rewebs.has(id) ? 201 : 200;
    if (body && (status === 201 || method === "PATCH")) keep(id, body);
    if (method === "DELETE") world.rewebs.delete(id);
    await world.after();
    return { status, body: world.rewebs.get(id) };
  }) as Send;

  function keep(id: string, changes: Partial<NoteAndTags>): void {
    const { note, tags } = { ...NO_NOTE_OR_TAGS, ...world.rewebs.get(id), ...changes };
    world.rewebs.set(id, { id, url: page(id).url, title: id, note, tags });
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

/** A scene in which page "a" was rewebbed with the note "Old", before the connection was lost. */
async function offlineAfterSending() {
  const sent = scene();
  const id = await sent.queue.add(page("a", noted("Old")));
  await sent.queue.flush();
  sent.world.before = offline;

  async function reconnect(): Promise<void> {
    sent.world.before = online;
    await sent.restarted().flush();
  }
  return { ...sent, id, reconnect };
}

test("a change that could not be sent waits, and then changes only what was changed", async () => {
  const { world, keep, queue, id, reconnect } = await offlineAfterSending();
  await queue.edit(id, noted("New"), noted("Old"));
  keep("a", { tags: ["x"] });
  await reconnect();
  expect(world.rewebs.get("a")).toMatchObject({ note: "New", tags: ["x"] });
  expect(world.state.queue).toEqual([]);
});

test("a change whose answer was lost can be changed again", async () => {
  const { world, queue, id, reconnect } = await offlineAfterSending();
  Object.assign(world, { before: online, after: offline });
  await queue.edit(id, noted("Second"), noted("Old"));
  await queue.edit(id, noted("Third"), noted("Second"));
  world.after = online;
  await reconnect();
  expect(world.rewebs.get("a")?.note).toBe("Third");
});

test("a change that waited replaces a newer note only once both were seen", async () => {
  const { world, keep, queue, id, reconnect } = await offlineAfterSending();
  await queue.edit(id, noted("Mine"), noted("Old"));
  keep("a", { note: "Newer" });
  await reconnect();
  expect(world.rewebs.get("a")?.note).toBe("Newer");
  expect(world.state.queue).toMatchObject([{ words: noted("Mine"), rivalNote: "Newer" }]);

  await queue.edit(id, noted("Mine"), noted("Mine"));
  await queue.flush();
  expect(world.rewebs.get("a")?.note).toBe("Mine");
});

test("a change that waited brings back a deleted reweb only by choice", async () => {
  const { world, queue, id, reconnect } = await offlineAfterSending();
  await queue.edit(id, noted("Mine"), noted("Old"));
  world.rewebs.clear();
  await reconnect();
  await queue.add(page("a"));
  await queue.edit(id, noted("Mine, again"), noted("Mine"));
  await queue.flush();
  expect(world.rewebs.size).toBe(0);

  await queue.rewebAgain(id, noted("Chosen"), noted("Mine, again"));
  await queue.flush();
  expect(world.rewebs.get("a")?.note).toBe("Chosen");
});

test("a change that was made during the sending does not bring back a deleted reweb", async () => {
  const { world, queue } = scene();
  const id = await queue.add(page("a"));
  world.after = async () => {
    Object.assign(world, { before: offline, after: online });
    await queue.edit(id, noted("Late"), NO_NOTE_OR_TAGS);
  };
  await queue.flush();
  world.rewebs.clear();
  world.before = online;
  await queue.flush();
  expect(world.rewebs.size).toBe(0);
  expect(world.state.queue).toMatchObject([{ words: noted("Late") }]);
});

test("cancelling a change never deletes its reweb, though the change was sent meanwhile", async () => {
  const { world, queue, id, reconnect } = await offlineAfterSending();
  await queue.edit(id, noted("New"), noted("Old"));
  await reconnect();
  await queue.cancelEdit(id);
  expect(world.rewebs.size).toBe(1);
});

test.each([
  ["left as it was", undefined],
  ["saved with a tag", { note: "Old", tags: ["x"] }],
])("a remembered note that was shown and %s waits for a choice if its reweb was deleted", async (_, saved) => {
  const { world, queue, reconnect } = await offlineAfterSending();
  world.rewebs.clear();
  const id = await queue.add(page("a"));
  await queue.flush();
  if (saved) await queue.edit(id, saved, noted("Old"));
  await reconnect();
  expect(world.rewebs.size).toBe(0);
  expect(world.state.queue.map(expectedWords)).toEqual([saved ?? noted("Old")]);
  expect(await queue.withdraw(id)).toBe("cancelled");
  expect(world.state.outcomes).toEqual([]);
});

test("a remembered note is not shown once its reweb is known to be deleted", async () => {
  const { world, queue } = await offlineAfterSending();
  world.rewebs.clear();
  Object.assign(world, { before: online, after: offline });
  await queue.add(page("a"));
  await queue.flush();
  expect(world.state.queue.map(expectedWords)).toEqual([NO_NOTE_OR_TAGS]);
});

test("a link that is too long to look up keeps a newer note, and shows no remembered one", async () => {
  const { world, keep, queue } = scene();
  const long = "=".repeat(3000);
  const id = await queue.add(page(long, noted("Old")));
  await queue.flush();
  keep(long, { note: "Newer" });
  expect(await queue.edit(id, noted("Mine"), noted("Old"))).toEqual({ stored: noted("Newer"), conflict: true });

  await queue.add(page(long));
  expect(world.state.queue.map(expectedWords)).toEqual([NO_NOTE_OR_TAGS]);
});

test("an entry that release 0.1 stored is sent", async () => {
  const { world, queue } = scene();
  const trouble = { detail: "Offline.", refused: false };
  world.state.queue = [{ ...page("a", noted("Kept")), id: "1", earlier: [NO_NOTE_OR_TAGS], trouble }];
  await queue.flush();
  expect(world.rewebs.get("a")?.note).toBe("Kept");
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
