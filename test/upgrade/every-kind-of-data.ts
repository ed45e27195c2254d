import type { ServerResponse } from "node:http";
import { expect } from "vitest";
import { bookmarkFile } from "../support/bookmarks.ts";
import { type Answer, type Client, clientOf } from "../support/client.ts";
import { edit, remove } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { importAll, preview } from "../support/imports.ts";
import { answer, type Website } from "../support/website.ts";
import { SHARED_PAGE } from "./fixture.ts";
import type { ReleasedReweb } from "./released-reweb.ts";

export type SampleData = Awaited<ReturnType<typeof writeEveryKindOfData>>;

async function bodyOf(request: Promise<Answer>): Promise<Answer["body"]> {
  const { status, text, body } = await request;
  expect(status, text).toBeLessThan(300);
  return body;
}

/** Has a release store one of everything. The website leaves /queued and /paused unanswered, so their fetches wait. */
export async function writeEveryKindOfData(released: ReleasedReweb, website: Website) {
  const [alice, bob, banned, departed] = await Promise.all([
    released.addSite("alice.example"),
    released.addSite("bob.example"),
    released.addSite("banned.example"),
    released.addSite("departed.example"),
    released.admin("hide", "hidden.example"),
  ]);
  const profile = { title: "Alice (sample)", description: "Marées", language: "fr", copyright: "CC0" };
  await bodyOf(alice.send("PATCH", "/api/me", { ...profile, image_url: "https://alice.example/me.png" }));
  const secondKey = await bodyOf(alice.post("/api/keys", { name: "Phone" }));
  const revokedKey = await bodyOf(alice.post("/api/keys", { name: "Lost" }));
  await bodyOf(alice.send("DELETE", `/api/keys/${revokedKey.id}`));
  const registration = await bodyOf(released.post("/api/register", { site_url: website.url }));

  const note = "A *sample* note: it's <b>3 < 5</b> & \\ more.\n潮 🌊";
  await alice.reweb(`${SHARED_PAGE}?utm_source=sample`, { title: "Tides", note, tags: ["Sea", "sample"] });
  for (const member of [bob, banned, departed]) await member.reweb(SHARED_PAGE, { title: "Tides", via: alice.siteUrl });
  await alice.reweb("https://hidden.example/advert", { title: "Advert" });
  await edit(bob, await bob.reweb("https://pages.example/edited", { title: "Edited" }), { note: "Second thoughts" });
  await remove(bob, await bob.reweb("https://pages.example/deleted", { title: "Deleted" }));
  const published = await importAll(bob, bookmarkFile(["https://old.example/1", "https://old.example/2"]));
  const previewed = await preview(alice, bookmarkFile(["https://old.example/3", "https://old.example/4"]));

  website.serve("/talk.mp3", answer(200, { "content-type": "audio/mpeg", "content-length": "5" }, "sound"));
  await bob.reweb(`${website.url}/talk.mp3`);
  await eventually(async () => expect((await bob.get(bob.feedPath)).text).toContain("audio/mpeg"));

  await bodyOf(departed.send("DELETE", "/api/me"));
  const waiting: ServerResponse[] = [];
  for (const path of ["/queued", "/paused"]) website.serve(path, (_request, response) => void waiting.push(response));
  await banned.reweb(`${website.url}/paused`);
  await released.admin("ban", "banned.example", "--reason", "A sample ban");
  await alice.reweb(`${website.url}/queued`);
  await released.drained();

  return {
    alice,
    bob,
    banned,
    departed,
    withSecondKey: clientOf(released.url, secondKey.api_key),
    withRevokedKey: clientOf(released.url, revokedKey.api_key),
    registration,
    published,
    previewed,
    /** Breaks off the unanswered requests, so that reweb tries again without waiting for its time limit. */
    endWaitingRequests() {
      for (const response of waiting.splice(0)) response.destroy();
    },
  };
}

const FEED_PATHS = [
  "/feed/alice.example?",
  "/feed/alice.example?tag=sea&",
  "/feed/bob.example?",
  "/feed/merged?site=alice.example&site=bob.example&",
  `/feed/url?url=${SHARED_PAGE}&`,
  "/feed/domain?host=pages.example&",
  "/feed/trending?",
];

/** What the API says of the sample data, by who asked and for what. A refusal is given by its code. */
export async function readEverything(visitor: Client, data: SampleData): Promise<Record<string, object>> {
  const keyHolders = ["alice", "bob", "banned", "departed", "withSecondKey", "withRevokedKey"] as const;
  const publicPaths = [
    "/api/sites",
    "/api/trending",
    `/api/url/info?url=${SHARED_PAGE}`,
    "/feed/banned.example",
    "/feed/departed.example",
    ...FEED_PATHS.map((path) => `${path}format=json`),
  ];
  const answers: Record<string, object> = {};
  async function read(name: string, client: Client, path: string): Promise<void> {
    const { status, body } = await client.get(path);
    expect(status, path).toBeLessThan(500);
    answers[`${name} ${path}`] = { status, body: status === 200 ? body : { code: body?.code } };
  }
  for (const path of publicPaths) await read("visitor", visitor, path);
  for (const name of keyHolders) {
    for (const area of ["me", "keys", "rewebs", "rewebs?q=tides", "imports"])
      await read(name, data[name], `/api/${area}`);
  }
  return answers;
}
