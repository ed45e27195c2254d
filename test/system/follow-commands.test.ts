import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runReweb } from "../support/command.ts";
import { useReweb } from "../support/reweb.ts";
import { temporaryFolder } from "../support/temporary.ts";

const reweb = useReweb();

test("follow takes sites and OPML files, goes on past a stranger, and unfollow takes it back", async () => {
  const me = await reweb.addSite("me.example");
  await Promise.all(["ann.example", "bob.example"].map(reweb.addSite));
  const { path, remove } = await temporaryFolder();
  onTestFinished(remove);
  const run = (...args: string[]) =>
    runReweb(args, { cwd: path, env: { REWEB_SERVER: reweb.url, REWEB_API_KEY: me.key } });
  const outlines = ["me", "ann", "bob", "other"].map((name) => `<outline xmlUrl="https://${name}.example/rss"/>`);
  await writeFile(join(path, "reader.opml"), `<opml><body>${outlines.join("")}</body></opml>`);

  const partly = await run("follow", "stranger.example", "ann.example");
  expect(partly).toMatchObject({ code: 1, stdout: "Now following https://ann.example\n" });
  expect(partly.stderr).toContain("stranger.example is not a member");

  const fromFile = await run("follow", "reader.opml");
  expect(fromFile).toMatchObject({ code: 0, stderr: "" });
  expect(fromFile.stdout).toMatch(/2 other members.*Already following \S+ann.*Now following \S+bob.*\/feed\/home\/me/s);

  expect((await run("unfollow", "ann.example")).code).toBe(0);
  const { items } = (await reweb.get("/api/follows?site_url=me.example")).body;
  expect(items).toMatchObject([{ site_url: "https://bob.example" }]);
});
