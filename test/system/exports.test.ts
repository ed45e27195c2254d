import fc from "fast-check";
import type { Nodes } from "mdast";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { expect, test } from "vitest";
import { createAuth } from "../../services/ingest/auth.ts";
import { exportRoute } from "../../services/ingest/exports/routes.ts";
import type { Reweb } from "../../shared/contracts/records.ts";
import type { Member } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { exportFile, importAll, rewebsOf } from "../support/imports.ts";
import { expectProblem } from "../support/problems.ts";
import { useReweb } from "../support/reweb.ts";

const reweb = useReweb();

const AWKWARD = [..."\"'\\<>&,*_[]#|~`\n\t é😀", "&amp;", "</A>", "<DD>", "]]>", "\n\n", "    ", "1. ", "NULL", "{}"];
const text = fc.string({ unit: fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit: "binary", maxLength: 3 })) });
const fields = fc.record({
  title: text.map((title) => `${title}.`),
  note: fc.option(text),
  tags: fc.array(text, { maxLength: 4 }),
  via: fc.constantFrom(null, "friend.example", "http://tilde.example/~bob"),
});

const essence = ({ url, title, note, tags, via, at }: Reweb) => ({ url, title, note, tags, via, at });

async function copyOf(member: Member, format: string): Promise<Reweb[]> {
  const copy = await reweb.addSite();
  const imported = await importAll(copy, (await member.get(`/api/export?format=${format}`)).text);
  expect(imported).toMatchObject({ shortened: 0, skipped: { private: 0, unsupported: 0, duplicate: 0 } });
  return rewebsOf(copy);
}

async function siteWith(count: number): Promise<Member> {
  const member = await reweb.addSite();
  const items = Array.from({ length: count }, (_, index) => ({ url: `https://pages.example/${index}`, title: "Page" }));
  await importAll(member, exportFile(items));
  return member;
}

test("a JSON export imports with the same link, title, note, tags, via and time", async () => {
  const property = fc.asyncProperty(fc.array(fields, { minLength: 5, maxLength: 15 }), async (all) => {
    const member = await reweb.addSite();
    await Promise.all(all.map((given, index) => member.reweb(`https://pages.example/é?n=${index}&copy=1`, given)));
    expect((await copyOf(member, "json")).map(essence)).toEqual((await rewebsOf(member)).map(essence));
  });
  await fc.assert(property, { seed: 5, numRuns: 8, endOnFailure: true });
});

const HOSTILE = {
  title: '</A><script>alert("x")</script> &amp; ![a](b) *c*',
  note: "# Not a heading\n<DT><A HREF='https://evil.example/'>x</A> &lt;\n\n- [y](javascript:z)",
  tags: ["a, b", 'q"><i>', "two words"],
  via: "https://friend.example",
};

test("an HTML export imports again", async () => {
  const member = await reweb.addSite();
  await member.reweb("https://pages.example/?a=1&copy=2", HOSTILE);
  await member.reweb("https://pages.example/plain", { title: "Plain", tags: ["two words"] });
  await member.reweb("https://pages.example/untitled");
  const toSeconds = (one: Reweb) => ({ ...essence(one), at: one.at.slice(0, 19) });
  expect((await copyOf(member, "html")).map(toSeconds)).toEqual((await rewebsOf(member)).map(toSeconds));
  expect((await member.get("/api/export?format=html")).text).toMatch(/^<DT><A HREF="[^"]+" ADD_DATE="\d+" TAGS="two/m);
});

test("in Markdown, a person's text stays text", async () => {
  const member = await reweb.addSite();
  await member.reweb("https://pages.example/a_(b", HOSTILE);
  const flat = (node: Nodes): Nodes[] => [node, ...("children" in node ? node.children.flatMap(flat) : [])];
  const markdown = (await member.get("/api/export?format=markdown")).text;
  const nodes = flat(unified().use(remarkParse).parse(markdown));
  expect(nodes.map((node) => ("url" in node ? node.url : node.type)).filter((kind) => kind !== "text")).toEqual([
    ...["root", "heading", member.siteUrl, "list", "listItem", "paragraph", "https://pages.example/a_(b", HOSTILE.via],
    ...["blockquote", "paragraph", "paragraph"],
  ]);
  expect(nodes.flatMap((node) => ("value" in node ? node.value : []))).toEqual(
    expect.arrayContaining([HOSTILE.title, ` · tags: ${HOSTILE.tags.join(", ")}`, ...HOSTILE.note.split("\n\n")]),
  );
});

test("notes=markdown keeps a note's Markdown, and such an export imports again", async () => {
  const member = await reweb.addSite();
  const note = "> Quoted\n\n*Mine*, with [a link](https://pages.example/more)\n\n- one\n- two";
  await member.reweb("https://pages.example/", { title: "A [b] *c*", note, tags: ["a"], via: HOSTILE.via });
  const markdown = (await member.get("/api/export?format=markdown&notes=markdown")).text;
  expect(markdown).toContain("  > > Quoted\n  >\n  > *Mine*, with [a link](https://pages.example/more)\n");

  const toDay = (one: Reweb) => ({ ...essence(one), at: one.at.slice(0, 10) });
  expect((await copyOf(member, "markdown&notes=markdown")).map(toDay)).toEqual((await rewebsOf(member)).map(toDay));
  expectProblem(await member.get("/api/export?format=markdown&notes=html"), 422, "parameter_invalid");
});

test("an export is a download, and `since` narrows it", async () => {
  const member = await reweb.addSite("exporter.example");
  const { body, headers } = await member.get("/api/export");
  expect(body).toEqual({
    format: "reweb",
    version: 1,
    site_url: member.siteUrl,
    exported_at: expect.any(String),
    items: [],
  });
  expect(headers.get("content-disposition")).toMatch(/^attachment; filename="reweb-exporter\.example-[\d-]+\.json"$/);
  const dated = [2020, 2021].map((year) => ({
    url: `https://pages.example/${year}`,
    at: `${year}-01-01T00:00:00.000Z`,
  }));
  await importAll(member, exportFile(dated));
  expect((await member.get("/api/export?since=2021-01-01")).body.items).toMatchObject(dated.slice(1));
  expectProblem(await member.get("/api/export?since=2021-02-30"), 422, "parameter_invalid");
  expectProblem(await member.get("/api/export?format=pdf"), 422, "parameter_invalid");
});

/** The answer before any socket buffers it, so that the test decides when each part is read. */
async function beginExport({ key }: Member): Promise<Response> {
  const nothing = async () => {};
  const request = new Request(`${reweb.url}/api/export`, { headers: { authorization: `Bearer ${key}` } });
  const { answer } = exportRoute(
    reweb.sql,
    createAuth(reweb.sql, { spend: nothing, countWrites: (_sql, all) => all }, nothing),
  );
  return answer(request, { requestId: "test", client: "127.0.0.1" }, {});
}

test("a long export misses nothing, not even a page that moves to the top meanwhile", async () => {
  const member = await siteWith(501);
  const begun = await beginExport(member);
  await member.reweb("https://pages.example/400");
  const { items } = await begun.json();
  expect(items).toHaveLength(501);
  expect(new Set(items.map(({ url }: Reweb) => url)).size).toBe(501);
});

test("an export that cannot go on fails, rather than end early", async () => {
  const member = await siteWith(300);
  const begun = await beginExport(member);
  await member.send("DELETE", "/api/me");
  await eventually(async () => expect((await member.get("/api/rewebs")).status).toBe(401));
  await expect(begun.text()).rejects.toThrow("revoked");
});
