import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from "undici";
import { expect, it, onTestFinished } from "vitest";
import { run } from "../../cli/embedded/programs.ts";
import { installOneServer, type OneServer, SERVER_FILES } from "../deployment/one-server.ts";
import { ROOT } from "../deployment/tools.ts";
import { clientOf } from "../support/client.ts";
import { testFolder } from "../support/embedded.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith, findProgram } from "../support/needs.ts";
import { visitorOf } from "../support/visitor.ts";
import { startWebsite } from "../support/website.ts";

function needOf(...programs: string[]) {
  return { name: programs.join(" and "), present: programs.every((name) => findProgram(name) !== undefined) };
}

function trustUntilTestEnds(certificateFile: string): void {
  const usual = getGlobalDispatcher();
  setGlobalDispatcher(new Agent({ connect: { ca: readFileSync(certificateFile) } }));
  onTestFinished(() => setGlobalDispatcher(usual));
}

async function invitedFriendsKey(server: OneServer): Promise<string> {
  const printed = await server.shell("reweb admin invite");
  const invite = /\/join\?invite=(\S+)/.exec(printed)?.[1];
  const website = await startWebsite();
  onTestFinished(website.close);

  const api = clientOf(server.url);
  expect(printed).toContain(`${server.url}/join?invite=`);
  expect((await api.post("/api/register", { site_url: website.url })).body.code).toBe("invite_required");
  const registered = await api.post("/api/register", { site_url: website.url, invite });
  expect(registered.status, registered.text).toBe(201);
  website.serve("/", `<!doctype html><title>Home</title>${registered.body.tag}`);
  const verified = await api.post("/api/verify", { claim: registered.body.claim });
  expect(verified.body.feed_url, verified.text).toContain(`${server.url}/feed/`);
  return verified.body.api_key;
}

/** The manual's commands, without those that stop and start the unit. */
function documentedRestore(): string {
  const manual = readFileSync(join(ROOT, "docs/backup.md"), "utf8");
  const [, script = ""] = /## On one server\n.+?```sh\n(.+?)```/s.exec(manual) ?? [];
  return script.replace(/systemctl (stop|start) reweb/g, "true");
}

describeWith(needOf("caddy", "pg_dump"), "one server", () => {
  it("serves a friend over https, and comes back from its nightly backup", async () => {
    const server = await installOneServer();
    const api = clientOf(server.url);
    const reweb = await server.startUnit("reweb.service");
    trustUntilTestEnds(await server.startCaddy());
    await reweb.url();
    await eventually(async () => expect((await api.get("/readyz")).status).toBe(200));

    const key = await invitedFriendsKey(server);
    const friend = visitorOf(server.url);
    const signedIn = await friend.press(await friend.open("/sign-in"), "Sign in", { key });
    expect(signedIn.cookies).toContainEqual(expect.stringMatching(/^__Host-reweb_/));
    for (const cookie of signedIn.cookies) expect(cookie).toMatch(/; Secure/);
    expect(signedIn.headers.get("strict-transport-security")).toContain("max-age");

    const share = async (title: string) =>
      friend.press(await friend.open("/share"), "Reweb", { url: `https://pages.example/${title}`, title });
    const shows = (...titles: string[]) =>
      eventually(async () => {
        const { items } = (await api.get("/api/trending")).body;
        expect(items.map(({ title }: { title: string }) => title).sort()).toEqual(titles);
      });
    await share("kept");
    await shows("kept");

    const backups = server.relocate("/var/lib/reweb-backups");
    const earlier = Array.from({ length: 15 }, (_, n) => `reweb-2001-01-${10 + n}T033000Z.dump`);
    await server.shell(
      `mkdir /var/lib/reweb-backups; cd /var/lib/reweb-backups; touch by-hand.dump ${earlier.join(" ")}`,
    );
    const backup = await server.startUnit("reweb-backup.service");
    expect(await backup.exited, backup.stderr()).toBe(0);
    const dump = backup.stdout().trim();
    const left = readdirSync(backups).sort();
    expect(left).toEqual(["by-hand.dump", ...earlier.slice(2), dump.slice(backups.length + 1)]);
    expect(statSync(dump).mode & 0o077).toBe(0);

    await share("lost");
    await shows("kept", "lost");
    expect(await reweb.stop()).toBe(0);
    await server.shell(documentedRestore(), { DUMP: dump });
    await (await server.startUnit("reweb.service")).url();
    await shows("kept");
    await share("later");
    await shows("kept", "later");
  });

  it("keeps the earlier dumps when a backup fails", async () => {
    const folder = await testFolder();
    const earlier = ["reweb-2001-01-01T033000Z.dump", "reweb-2001-01-02T033000Z.dump"];
    for (const name of earlier) writeFileSync(join(folder, name), "");

    // No server has its socket in this folder.
    const options = { env: { PATH: process.env.PATH, PGHOST: folder } };
    const { ok, output } = await run({ program: "sh", args: [join(SERVER_FILES, "backup.sh"), folder, "1"], options });
    expect([ok, output]).toEqual([false, expect.stringContaining("pg_dump")]);
    expect(readdirSync(folder).sort()).toEqual(earlier);
  });
});

describeWith(needOf("systemd-analyze"), "the systemd units", () => {
  it("are accepted without a remark", async () => {
    const units = ["reweb.service", "reweb-backup.service", "reweb-backup.timer"].map((name) =>
      join(SERVER_FILES, name),
    );
    const { ok, output } = await run({ program: "systemd-analyze", args: ["verify", ...units] });
    expect(output.split("\n").filter((line) => line.includes("reweb"))).toEqual([]);
    expect(ok, output).toBe(true);
  });
});
