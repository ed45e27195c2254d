import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runReweb } from "../support/command.ts";
import { exportFile, rewebsOf } from "../support/imports.ts";
import { useReweb } from "../support/reweb.ts";
import { temporaryFolder } from "../support/temporary.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useReweb();

async function terminal(server: string, key: string) {
  const { path, remove } = await temporaryFolder();
  onTestFinished(remove);
  const options = { cwd: path, env: { REWEB_SERVER: server, REWEB_API_KEY: key } };
  return { path, run: (...args: string[]) => runReweb(args, options) };
}

test("import names what looks private, and leaves out the folders and flagged links that it is told to", async () => {
  const member = await reweb.addSite();
  const { path, run } = await terminal(reweb.url, member.key);
  const link = (name: string) => `<DT><A HREF="https://pages.example/${name}">Page</A>`;
  const file = `<!DOCTYPE NETSCAPE-Bookmark-file-1><DL>${link("open")}${link("a?token=1")}<DT><H3>Home</H3><DL>${link("bank")}</DL></DL>`;
  await writeFile(join(path, "links"), file);
  const { stdout } = await run("import", "links", "--yes", "--flagged", "exclude", "--exclude-folder", "Home");
  expect(stdout).toMatch(/1 link may be private, and will be left out.*\[ \] +f0 +Home.*a\?token=1.*Published 1 link/s);
  expect(await rewebsOf(member)).toMatchObject([{ url: "https://pages.example/open" }]);
  expect((await member.get("/api/imports")).body.items).toMatchObject([{ name: "links" }]);
});

test("import publishes only when told to, export writes it out, and --undo takes it back", async () => {
  const member = await reweb.addSite();
  const { path, run } = await terminal(reweb.url, member.key);
  await writeFile(
    join(path, "links"),
    exportFile([{ url: "https://pages.example/tides", title: "Tide\u009b tables" }]),
  );

  const unasked = await run("import", "links");
  expect(unasked).toMatchObject({ code: 0, stderr: "" });
  expect(unasked.stdout).toMatch(
    /1 link to add.*pages\.example\/tides {2}Tide {2}tables.*Nothing was published.*--yes/s,
  );
  expect(await rewebsOf(member)).toEqual([]);

  const [, id = ""] = /reweb import --undo (\S+)/.exec((await run("import", "links", "--yes")).stdout) ?? [];
  const rewebs = await rewebsOf(member);
  expect(rewebs).toMatchObject([{ import_id: id }]);

  const [printed] = await Promise.all([run("export", "--since", "2020-01-01"), run("export", "--output", "out.html")]);
  expect(JSON.parse(printed.stdout).items).toEqual(rewebs);
  expect(await readFile(join(path, "out.html"), "utf8")).toContain('<DT><A HREF="https://pages.example/tides"');

  expect(await run("import", "--undo", id)).toMatchObject({ code: 0 });
  expect(await rewebsOf(member)).toEqual([]);
}, 120_000);

test("export --notes markdown keeps a note's formatting", async () => {
  const member = await reweb.addSite();
  await member.reweb("https://pages.example/", { title: "Page", note: "*Mine*, with `code`" });
  const { run } = await terminal(reweb.url, member.key);
  const { stdout } = await run("export", "--format", "markdown", "--notes", "markdown");
  expect(stdout).toContain("> *Mine*, with `code`");
});

test("an export that breaks off fails, and leaves the earlier file", async () => {
  const server = await startWebsite();
  onTestFinished(server.close);
  server.serve("/api/export", (_request, response) => response.write('{"items":[', () => response.destroy()));
  const { path, run } = await terminal(server.url, "key");
  await writeFile(join(path, "out.json"), "earlier");
  expect(await run("export", "--output", "out.json")).toMatchObject({ code: 3 });
  expect([await readdir(path), await readFile(join(path, "out.json"), "utf8")]).toEqual([["out.json"], "earlier"]);
});
