import { expect, it } from "vitest";
import type { Import, ImportEntry } from "../../shared/contracts/imports.ts";
import type { Member } from "../support/client.ts";
import { exportFile, preview, rewebsOf } from "../support/imports.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb();

const link = (name: string) => `<DT><A HREF="https://pages.example/${name}">${name}</A>`;
const folder = (name: string, ...inside: string[]) => `<DT><H3>${name}</H3><DL><p>${inside.join("\n")}</DL><p>`;
const BOOKMARKS = `<!DOCTYPE NETSCAPE-Bookmark-file-1><DL><p>${[
  link("top"),
  folder("Home", link("bank"), folder("Health", link("clinic"))),
  folder("Home office", link("desk"), link("report?access_token=SECRET"), link("slides?token=shared")),
].join("\n")}</DL><p>`;

async function entriesOf(member: Member, { id }: Import, query = ""): Promise<ImportEntry[]> {
  const entries: ImportEntry[] = [];
  for (let cursor = ""; cursor !== null; ) {
    const { status, body } = await member.get(`/api/imports/${id}/entries?cursor=${cursor}&${query}`);
    expect(status).toBe(200);
    entries.push(...body.items);
    cursor = body.next_cursor;
  }
  return entries;
}

const titlesOf = async (member: Member) => (await rewebsOf(member)).map(({ title }) => title?.split("?")[0]);

it("lists every entry with its folder and warning, by page and by filter", async () => {
  const member = await reweb.addSite();
  const shown = await preview(member, BOOKMARKS);
  expect(shown).toMatchObject({ new: 6, flagged: 2, warnings: [] });
  expect(shown.folders).toEqual([
    { path: "Home", count: 1 },
    { path: "Home/Health", count: 1 },
    { path: "Home office", count: 3 },
  ]);
  const indexes = async (query: string) => (await entriesOf(member, shown, query)).map(({ index }) => index);
  expect(await indexes("limit=1")).toEqual([0, 1, 2, 3, 4, 5]);
  expect(await indexes("folder=Home")).toEqual([1]);
  expect(await indexes("folder=Home+office&flagged=false")).toEqual([3]);
  expect((await entriesOf(member, shown, "flagged=true"))[0]).toMatchObject({
    index: 4,
    url: "https://pages.example/report?access_token=SECRET",
    folder: "Home office",
    warning: expect.stringContaining("token"),
  });
  expect((await (await reweb.addSite()).get(`/api/imports/${shown.id}/entries`)).status).toBe(404);
});

it.each([
  'url,title,note\nhttps://a.example/,A,"A ""good"" talk\nPasscode: 1234"\nhttps://b.example/,B,On passwords\n',
  "- [A](https://a.example/)\n  Password: see the article\n- [B](https://b.example/)\n",
  "- [A](https://a.example/)\n\n  > Talk\n  > Password: 1234\n\n- [B](https://b.example/)\n",
])("flags the entry whose note names a password in %j", async (file) => {
  const member = await reweb.addSite();
  expect(await entriesOf(member, await preview(member, file))).toMatchObject([
    { title: "A", warning: "Its note seems to hold a password." },
    { title: "B", warning: null },
  ]);
});

it("finds a secret in the note of a late entry of a large file", async () => {
  const member = await reweb.addSite();
  const note = (n: number) => (n === 2345 ? "See https://files.example/a?api_key=SECRET" : null);
  const items = Array.from({ length: 2500 }, (_, n) => ({
    url: `https://pages.example/${n}`,
    title: "Page",
    note: note(n),
  }));
  const shown = await preview(member, exportFile(items));
  expect((await entriesOf(member, shown, "limit=1000")).map(({ url }) => url)).toEqual(items.map(({ url }) => url));
  expect(await entriesOf(member, shown, "flagged=true")).toMatchObject([{ index: 2345 }]);
});

it.each([
  [undefined, ["top", "bank", "clinic", "desk", "report", "slides"]],
  [{ exclude: [0, 3] }, ["bank", "clinic", "report", "slides"]],
  [{ exclude_folders: ["Home"] }, ["top", "desk", "report", "slides"]],
  [{ exclude_folders: ["Home/Health"], exclude_flagged: true, include: [5] }, ["top", "bank", "desk", "slides"]],
])("publishes only what %j chooses, and keeps nothing of the rest", async (selection, titles) => {
  const member = await reweb.addSite();
  const { id } = await preview(member, BOOKMARKS);
  const { body } = await member.post(`/api/imports/${id}/publish`, selection);
  expect(body).toMatchObject({ new: titles.length, skipped: { excluded: 6 - titles.length, duplicate: 0 } });
  expect(await titlesOf(member)).toEqual(titles);
  expect(await reweb.sql`select from ingest.staged_batches where import_id = ${id}`).toHaveLength(0);
});

it("takes a choice as long as the largest preview needs, and none over 1 MiB", async () => {
  const member = await reweb.addSite();
  const { id } = await preview(member, BOOKMARKS);
  const publish = (length: number) => member.post(`/api/imports/${id}/publish`, { exclude: Array(length).fill(0) });
  expect((await publish(530_000)).body).toMatchObject({ code: "too_large", detail: expect.stringContaining("1 MiB") });
  expect((await publish(300_000)).body).toMatchObject({ new: 5, skipped: { excluded: 1 } });
});

it.each([{ exclude: [6] }, { exclude_folders: ["home"] }, { exclude_folder: ["Home"] }])(
  "publishes nothing for the mistaken choice %j",
  async (selection) => {
    const member = await reweb.addSite();
    const { id } = await preview(member, BOOKMARKS);
    expect((await member.post(`/api/imports/${id}/publish`, selection)).status).toBe(422);
    expect(await rewebsOf(member)).toEqual([]);
  },
);

it("discards a preview, but not an import that was published meanwhile", async () => {
  const member = await reweb.addSite();
  const [first, second] = [await preview(member, BOOKMARKS), await preview(member, BOOKMARKS)];
  await member.post(`/api/imports/${second.id}/publish`);
  expect((await member.send("DELETE", `/api/imports/${first.id}?only=preview`)).status).toBe(204);
  expect((await member.send("DELETE", `/api/imports/${second.id}?only=preview`)).body.code).toBe("import_published");
  expect(await rewebsOf(member)).toHaveLength(6);
});

it("reads a file in the encoding that is asked for", async () => {
  const member = await reweb.addSite();
  const file = Buffer.from("url,title\nhttps://pages.example/,Dvo\xf8\xe1k\n", "latin1");
  const { body } = await member.post("/api/imports?encoding=windows-1250", file);
  expect(body).toMatchObject({ encoding: "windows-1250", items: [{ title: "Dvořák" }] });
});
