import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { request } from "undici";
import { ban, unban } from "../../../services/identity/bans/bans.ts";
import { DATA_SERVICES } from "../../../shared/service/names.ts";
import type { Bench } from "../rig/bench.ts";
import { reportBystanders, withBystanders } from "../rig/bystanders.ts";
import { PUBLIC_URL } from "../rig/network.ts";
import { peakMegabytes, residentMegabytes, whileFrozen } from "../rig/processes.ts";
import { atMost, percentile, report, round, showProgress, under } from "../rig/report.ts";
import { callApi } from "../rig/requests.ts";
import { pageOf, remarks, seeded } from "../rig/sample-data.ts";
import type { Member } from "../rig/seed.ts";

/** A browser's bookmarks file, in which one entry in ten has no title. */
function bookmarksFile(entries: number): Buffer {
  const random = seeded(entries);
  const lines = Array.from({ length: entries }, (_, n) => {
    const { url, title } = pageOf(10_000_000 + entries + n);
    const { note, tags } = remarks(random);
    const link = `<DT><A HREF="${url}" ADD_DATE="${1_500_000_000 + 1000 * n}" TAGS="${tags}">${n % 10 ? title : ""}</A>`;
    return note ? `${link}\n<DD>${note.replaceAll(">", "&gt;")}` : link;
  });
  return Buffer.from(`<!DOCTYPE NETSCAPE-Bookmark-file-1>\n<DL><p>\n${lines.join("\n")}\n</DL><p>\n`);
}

function slowNotesFile(entries: number): Buffer {
  const note = "*a ".repeat(249) + "\\!".repeat(1700) + " a*".repeat(249);
  const items = Array.from({ length: entries }, (_, n) => ({ url: `https://slow.example/${n}`, title: "Slow", note }));
  return Buffer.from(JSON.stringify({ format: "reweb", version: 1, items }));
}

async function timed<T>(work: () => Promise<T>): Promise<[seconds: number, result: T]> {
  const began = performance.now();
  const result = await work();
  return [(performance.now() - began) / 1000, result];
}

/** Bulk work takes all the CPU there is, so the small network must not share it. */
export function imports(bench: Bench): Promise<void> {
  const unused = DATA_SERVICES.map((service) => bench.small[service]);
  return whileFrozen(unused, () => measureBulkWork(bench));
}

async function measureBulkWork(bench: Bench): Promise<void> {
  const { large, gateway, quick } = bench;
  const most = quick ? 2000 : 100_000;
  const [first, second, third, fourth] = large.newcomers as [Member, Member, Member, Member];
  const call = ({ key }: Member, method: string, path: string, body?: Buffer) =>
    callApi<{ id: string; new: number }>(gateway.url, key, method, path, body);

  async function publishing(member: Member, file: Buffer, entries: number) {
    const [preview, { id }] = await timed(() => call(member, "POST", "/api/imports", file));
    const [publish, published] = await timed(() => call(member, "POST", `/api/imports/${id}/publish`));
    assert.equal(published.new, entries);
    return { id, preview, publish };
  }

  async function importing(member: Member, entries: number) {
    showProgress(`Importing ${entries} entries`);
    const file = bookmarksFile(entries);
    const [times, others] = await withBystanders(bench, async () => ({
      ...(await publishing(member, file, entries)),
      drain: (await timed(large.drained))[0],
    }));
    return { ...times, others, p99: percentile(others.answers, 0.99) };
  }

  /** The pause lets an event of identity's reach ingest, where the bulk work begins. */
  async function besideOthers(name: string, change: () => Promise<unknown>): Promise<void> {
    showProgress(`Measuring ${name}`);
    const [[seconds], others] = await withBystanders(bench, () =>
      timed(() =>
        change()
          .then(() => sleep(1000))
          .then(large.drained),
      ),
    );
    reportBystanders(`${name} (${round(seconds)} s)`, others);
  }

  const tenth = await importing(first, most / 10);
  let whole = tenth;
  const peak = await peakMegabytes(large.ingest, async () => {
    whole = await importing(second, most);
  });
  const size = `${most.toLocaleString("en")} entries`;
  const growth = (whole.preview + whole.publish) / (tenth.preview + tenth.publish);
  report(`Previewing an import of ${size}`, `${round(whole.preview)} s`, under(whole.preview, 10, "s"));
  report("Publishing it", `${round(whole.publish)} s`, under(whole.publish, 20, "s"));
  report("Both, beside a tenth of the entries", `${growth.toFixed(1)}× the time`, atMost(growth, 12));
  report("From then until every projection has it", `${round(whole.drain)} s`, under(whole.drain, 120, "s"));
  reportBystanders("that import", whole.others);
  report("Other people's requests meanwhile", `p99 ${round(whole.p99)} ms`, under(whole.p99, 500, "ms"));
  report("Ingest's memory meanwhile, at most", `${round(peak)} MB`, under(peak, 500, "MB"));

  // A process of its own, whose memory the imports have not raised.
  const ingest = await large.run("exporter", ["serve", "ingest"]);
  async function exporting({ key }: Member): Promise<void> {
    const { statusCode, body } = await request(`${ingest.url}/api/export`, {
      headers: { authorization: `Bearer ${key}` },
    });
    let last = "";
    for await (const chunk of body) last = (last + chunk.subarray(-10)).slice(-10);
    assert.ok(statusCode === 200 && /\]\s*\}\s*$/.test(last), "an export is not whole");
  }
  const idle = residentMegabytes(ingest);
  const smaller = await peakMegabytes(ingest, () => exporting(first));
  const larger = await peakMegabytes(ingest, () => exporting(second));
  const figures = `${round(larger)} MB, beside ${round(smaller)} MB for a tenth and ${round(idle)} MB before either`;
  report(`Ingest's memory while it exports ${size}, at most`, figures);
  await ingest.stop();

  await besideOthers("the ban of that import's site", () => ban(large.sql, second.name, null));
  await besideOthers("its unban", () => unban(large.sql, second.name, PUBLIC_URL));
  await besideOthers("the import's undoing", () => call(second, "DELETE", `/api/imports/${whole.id}`));
  await publishing(third, bookmarksFile(most), most);
  await besideOthers(`the deletion of a site with ${size} draining`, () => call(third, "DELETE", "/api/me"));
  await besideOthers("an import of 200 notes that are slow to parse", () =>
    publishing(fourth, slowNotesFile(200), 200),
  );
}
