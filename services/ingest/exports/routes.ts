import { clearTimeout, setTimeout } from "node:timers";
import { importApi as api, type NoteStyle } from "../../../shared/contracts/imports.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type Position, positionOf } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { API_HEADERS } from "../../../shared/http/responses.ts";
import { siteName } from "../../../shared/links/site.ts";
import { createCap } from "../../../shared/service/async/cap.ts";
import { createShare } from "../../../shared/service/async/share.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Auth } from "../auth.ts";
import { findRewebs } from "../rewebs/search.ts";
import { type ExportTemplate, TEMPLATES } from "./templates.ts";

const PAGE_SIZE = 250;

/** Each open export holds a page in memory. */
const OPEN_EXPORTS = { total: 64, perParty: 4 };
const IDLE_MS = 90_000;
const BUSY = "Too many exports are under way.";

type ReadPage = (before: Position) => Promise<Reweb[]>;

export function exportRoute(sql: Sql, auth: Auth): Route {
  const openExport = createCap(OPEN_EXPORTS, BUSY);
  const pageShare = createShare(1, BUSY, { maxWaitMs: 20_000 });

  return route(api.exportRewebs, async ({ request, query }) => {
    const digest = keyDigestOf(request);
    const site = await auth.forRead(digest);
    const { format, notes, since } = query();
    const template = TEMPLATES[format];
    const exportedAt = new Date().toISOString();

    const readPage: ReadPage = async (before) => {
      const page = await pageShare(site.site_id, () => findRewebs(sql, site, {}, before, PAGE_SIZE));
      // Check the key again: if the site was deleted meanwhile, the export must fail rather than look complete.
      await auth.forRead(digest);
      return since === undefined ? page : page.filter(({ at }) => Date.parse(at) >= Date.parse(since));
    };

    const parts = documentParts(template, template.opening(site.site_url, exportedAt), allPages(readPage), notes);
    const safeName = siteName(site.site_url).replace(/[^\w.-]+/g, "-");
    const filename = `reweb-${safeName.slice(0, 100)}-${exportedAt.slice(0, 10)}.${template.extension}`;
    const body = request.method === "HEAD" ? null : await toStream(parts, openExport(site.site_id));
    return new Response(body, {
      headers: {
        ...API_HEADERS,
        "content-type": template.contentType,
        "content-disposition": `attachment; filename="${filename}"`,
      },
    });
  });
}

/** Rewebbing an imported page moves it to the top, so a second pass picks up rewebs that moved during the first. */
async function* allPages(readPage: ReadPage): AsyncGenerator<Reweb[]> {
  let newest: Reweb | undefined;
  for await (const page of pagesNewestFirst(readPage)) {
    newest ??= page[0];
    yield page;
  }
  if (!newest) return;
  const { at } = newest;
  yield* pagesNewestFirst(async (before) => (await readPage(before)).filter((reweb) => reweb.at > at));
}

async function* pagesNewestFirst(readPage: ReadPage): AsyncGenerator<Reweb[]> {
  for (let before: Position | undefined = positionOf(undefined); before; ) {
    const page: Reweb[] = await readPage(before);
    if (page.length > 0) yield page;
    before = page[PAGE_SIZE - 1];
  }
}

async function* documentParts(
  template: ExportTemplate,
  opening: string,
  pages: AsyncIterable<Reweb[]>,
  notes: NoteStyle,
): AsyncGenerator<string> {
  let written = 0;
  for await (const page of pages) {
    yield (written === 0 ? opening : "") +
      (await mapInSlices(page, (reweb) => template.item(reweb, written++, notes))).join("");
  }
  yield (written === 0 ? opening : "") + template.closing;
}

/**
 * The first part is built before the response starts, so that a failure there gets an ordinary error response. Later
 * parts are built as the client reads, and a failure then aborts the connection, as does a client that stops reading.
 */
async function toStream(parts: AsyncGenerator<string>, onEnd: () => void): Promise<ReadableStream<Uint8Array>> {
  const encoder = new TextEncoder();
  let idle: NodeJS.Timeout | undefined;
  function end(): void {
    clearTimeout(idle);
    onEnd();
  }
  async function nextPart(): Promise<IteratorResult<string>> {
    idle?.refresh();
    return parts.next().catch((error) => {
      end();
      throw error;
    });
  }
  const first = await nextPart();
  return new ReadableStream(
    {
      start(stream) {
        stream.enqueue(encoder.encode(first.value));
        idle = setTimeout(() => {
          stream.error(new Error("The client stopped reading"));
          end();
        }, IDLE_MS).unref();
      },
      async pull(stream) {
        const { done, value } = await nextPart();
        if (!done) return stream.enqueue(encoder.encode(value));
        end();
        stream.close();
      },
      cancel: end,
    },
    { highWaterMark: 0 },
  );
}
