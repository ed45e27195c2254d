import { expect, onTestFinished, test } from "vitest";
import { runReweb } from "../support/command.ts";
import { joinByTag } from "../support/joining.ts";
import { useReweb } from "../support/reweb.ts";
import { temporaryFolder } from "../support/temporary.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useReweb();

async function newMachine(env: Record<string, string>) {
  const { path, remove } = await temporaryFolder();
  onTestFinished(remove);
  return (...args: string[]) => runReweb(args, { env: { HOME: path, REWEB_SERVER: reweb.url, ...env } });
}

test("join --move asks for both proofs, moves the site, and can be run again", async () => {
  const [old, fresh] = [await startWebsite(), await startWebsite("127.0.0.2")];
  onTestFinished(async () => void (await Promise.all([old.close(), fresh.close()])));
  const member = await joinByTag(reweb.url, old);
  const run = await newMachine({ REWEB_API_KEY: member.key });

  const unproven = await run("join", "--move", fresh.url);
  expect(unproven).toMatchObject({ code: 1, stdout: expect.stringContaining(`${old.url} agrees to the move`) });
  const tag = /<meta .*>/.exec(unproven.stdout)?.[0] ?? "";
  for (const website of [old, fresh]) website.serve("/", tag);

  const moved = await run("join", "--move", fresh.url);
  expect(moved).toMatchObject({ code: 0, stdout: expect.stringContaining(`Moved to ${fresh.url}`) });
  expect((await member.get("/api/me")).body.site_url).toBe(fresh.url);
  expect(await run("join", "--move", fresh.url)).toMatchObject({ code: 0, stdout: expect.stringContaining("already") });
});

test("admin move needs no proof, and refuses an address that is a member", async () => {
  const [member] = await Promise.all([reweb.addSite("before.example"), reweb.addSite("taken.example")]);
  const run = await newMachine({ DATABASE_URL: reweb.databaseUrl, REWEB_PUBLIC_URL: reweb.url });

  const refused = await run("admin", "move", "before.example", "taken.example");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("taken.example is a member already") });

  const moved = await run("admin", "move", "before.example", "after.example");
  expect(moved).toMatchObject({ code: 0, stdout: expect.stringContaining(`${reweb.url}/feed/after.example`) });
  expect((await member.get("/api/me")).body.site_url).toBe("https://after.example");
});
