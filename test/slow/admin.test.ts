import { beforeAll, expect, it } from "vitest";
import type { Reweb } from "../../shared/contracts/records.ts";
import type { Member } from "../support/client.ts";
import { runReweb } from "../support/command.ts";
import { drained } from "../support/events.ts";
import { useReweb } from "../support/reweb.ts";

/** Clears the screen by a C1 control, reverses what follows, and starts a line that looks like the command's own. */
const HOSTILE = "Hello\u009b2J\u202e\nReport 99";
const ACTIVE = /[^\P{Cc}\t\n]|\u202e|^Report 99/mu;

const reweb = useReweb();
let member: Member;
let shared: Reweb;

beforeAll(async () => {
  member = await reweb.addSite("alice.example");
  await member.send("PATCH", "/api/me", { title: HOSTILE });
  shared = await member.reweb("https://news.example/story", { title: HOSTILE, note: HOSTILE });
  await member.reweb("https://news.example/other", { title: "Other" });
  await reweb.post("/api/reports", { id: shared.id, reason: HOSTILE });
  await reweb.post("/api/reports", { url: "https://news.example/other", reason: "Dull" });
  await drained(reweb);
});

const runAdmin = (...args: string[]) =>
  runReweb(["admin", ...args], { env: { DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url } });

async function admin(...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await runAdmin(...args);
  expect(code, stderr).toBe(0);
  return stdout;
}

it.each(["sites", "recent", "reports"])("prints members' text inert in %s, and whole in its JSON", async (command) => {
  const [text, json] = await Promise.all([admin(command), admin(command, "--json")]);
  for (const output of [text, json]) {
    expect(output).toContain(member.siteUrl);
    expect(output).toContain("Hello");
    expect(output).not.toMatch(ACTIVE);
  }
  expect(JSON.parse(json)).toContainEqual(
    expect.objectContaining({ title: expect.stringContaining("\u009b2J\u202e") }),
  );
});

it("gives the totals, the lag and the open reports", async () => {
  const [text, json] = await Promise.all([admin("status"), admin("status", "--json")]);
  expect(text).toMatch(/^Open reports +2/m);
  const status = JSON.parse(json);
  expect(status).toMatchObject({ sites: 1, rewebs: 2, open_reports: 2, blocks: 0 });
  expect(status.lag).toContainEqual(expect.objectContaining({ service: "feed", source: "ingest", events: 0 }));
});

it("records each action with its reason, and keeps a block through a rebuild and a restore", async () => {
  expect(await admin("hide", shared.url, "--reason", "Host")).toContain("whole host");
  await admin("hide", "--page", shared.url, "--reason", "Page");
  await admin("dismiss", "2", "--reason", "Fine");
  expect(await admin("block", shared.url, "--reason", "Hoax")).toMatch(/covers 1 reweb.*closes 1 report/s);
  await admin("ban", "spam.example", "--reason", "Spam");
  await Promise.all([admin("rebuild", "feed"), admin("rebuild", "stats")]);
  await admin("restored");
  await drained(reweb);

  const feed = (await reweb.get(member.feedPath)).text;
  expect([feed.includes("/story"), feed.includes("/other")]).toEqual([false, true]);
  const [blocks, bans, actions] = await Promise.all([admin("blocks"), admin("bans"), admin("actions", "--json")]);
  expect(blocks).toMatch(/^page\thttps:\/\/news.example\/story\t\S+\tHoax\n$/);
  expect(bans).toContain(`hidden\tnews.example\nhidden\t${shared.url}\n`);
  expect(JSON.parse(actions).map(({ action, reason }: Record<string, string>) => `${action} ${reason}`)).toEqual([
    "ban Spam",
    "block Hoax",
    "dismiss Fine",
    "hide Page",
    "hide Host",
  ]);
});

it.each([
  [["remove", "12"], 1, "no such reweb"],
  [["dismiss"], 2, "--all"],
  [["recent", "--limit", "0"], 2, "whole number"],
])("refuses %j, and says what to do", async (args, code, advice) => {
  expect(await runAdmin(...args)).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(advice) });
});

it("lists invites without their codes, and withdraws one by its link or number", async () => {
  const link = (await admin("invite")).trim();
  await admin("invite", "--uses", "3");
  const listed = await admin("invites");
  expect(listed).toMatch(/^2\t3 of 3 left\t.*\n1\t1 of 1 left\t/);
  expect(listed).not.toContain("invite_");

  expect(await admin("uninvite", link)).toContain("Withdrew invite 1");
  expect(await admin("uninvite", "2")).toContain("Withdrew invite 2");
  const [left, again] = await Promise.all([admin("invites", "--json"), runAdmin("uninvite", link)]);
  expect(JSON.parse(left)).toEqual([]);
  expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining("no such invite") });
});
