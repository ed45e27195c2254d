import { importApi as api } from "../../../shared/contracts/imports.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import type { Sql } from "../../../shared/database/connect.ts";
import { type Position, positionOf } from "../../../shared/database/paging.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { API_HEADERS } from "../../../shared/http/responses.ts";
import { siteName } from "../../../shared/links/site.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Auth } from "../auth.ts";
import { findRewebs } from "../rewebs/search.ts";
import { type ExportTemplate, TEMPLATES } from "./templates.ts";

const PAGE_SIZE = 250;

type ReadPage = (before: Position) => Promise<Reweb[]>;

export function exportRoute(sql: Sql, auth: Auth): Route {
  return route(api.exportRewebs, async ({ request, query }) => {
    const digest = keyDigestOf(request);
    const site = await auth.forRead(digest);
    const { format, since } = query();
    const template = TEMPLATES[format];
    const exportedAt = new Date().toISOString();

    const readPage: ReadPage = async (before) => {
      const page = await findRewebs(sql, site, {}, before, PAGE_SIZE);
      // Check the key again: if the site was deleted meanwhile, the export must fail rather than look complete.
      await auth.forRead(digest);
      return since === undefined ? page : page.filter(({ at }) => Date.parse(at) >= Date.parse(since));
    };

    const parts = documentParts(template, template.opening(site.site_url, exportedAt), allPages(readPage));
    const safeName = siteName(site.site_url).replace(/[^\w.-]+/g, "-");
    const filename = `reweb-${safeName.slice(0, 100)}-${exportedAt.slice(0, 10)}.${template.extension}`;
    return new Response(await toStream(parts), {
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
): AsyncGenerator<string> {
  let written = 0;
  for await (const page of pages) {
    yield (written === 0 ? opening : "") +
      (await mapInSlices(page, (reweb) => template.item(reweb, written++))).join("");
  }
  yield (written === 0 ? opening : "") + template.closing;
}

/**
 * The first part is built before the response starts, so that a failure there gets an ordinary error response. Later
 * parts are built as the client reads, and a failure then aborts the connection.
 */
async function toStream(parts: AsyncGenerator<string>): Promise<ReadableStream<Uint8Array>> {
  const encoder = new TextEncoder();
  const first = await parts.next();
  return new ReadableStream(
    {
      start: (stream) => stream.enqueue(encoder.encode(first.value)),
      async pull(stream) {
        const { done, value } = await parts.next();
        if (done) stream.close();
        else stream.enqueue(encoder.encode(value));
      },
    },
    { highWaterMark: 0 },
  );
}
