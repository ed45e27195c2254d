import { beforeAll, expect, it } from "vitest";
import { asJson } from "../../../shared/database/connect.ts";
import { cursorAt, positionOf } from "../../../shared/database/paging.ts";
import { useIdleDatabase } from "../../../test/support/sample-rewebs.ts";
import { findLatest } from "./find.ts";
import { itemTerms } from "./terms.ts";

const idle = useIdleDatabase();
const ROWS = 16_000;

/** Newest first. Seven share each time, and the oldest are years apart. */
const rows = Array.from({ length: ROWS }, (_, n) => {
  const age = Math.floor(n / 7) * 60_000 + Math.max(0, n - (ROWS - 10)) * 4e10;
  const words = [n % 2 ? "odd" : "even", n % 97 ? "" : "some", n % 9000 === 8999 ? "rare" : ""];
  if (n === ROWS - 1) words.push("even", "rare");
  const id = `00000000-0000-0000-0000-${String(ROWS - n).padStart(12, "0")}`;
  const at = new Date(Date.UTC(2026, 0) - age).toISOString();
  return { id, at, terms: itemTerms({ url: "https://e.example/", title: words.join(" "), note: null, tags: [], at }) };
});

beforeAll(async () => {
  await idle.sql`
    insert into feed.latest select id, id, at, feed.hash_terms(terms)
    from json_to_recordset(${asJson(idle.sql, rows)}) as given (id uuid, at timestamptz, terms text[])`;
});

it("knows a short link by its page's host as well as its own", () => {
  const alias = { url: "https://short.example/x", page_url: "https://xn--bcher-kva.example/tides" };
  const terms = itemTerms({ ...alias, title: null, note: null, tags: [], at: "2026-01-01T00:00:00.000Z" });
  expect(terms).toEqual(expect.arrayContaining(["short", "bucher"]));
});

async function pagesOf(terms: string[]): Promise<string[][]> {
  const pages: string[][] = [];
  let cursor: string | undefined;
  do {
    const { ids, next } = await findLatest(idle.sql, terms, positionOf(cursor), 50);
    pages.push(ids);
    cursor = next && cursorAt(next.at, next.id);
  } while (cursor);
  return pages;
}

it.each([
  { terms: ["some"], sizes: [50, 50, 50, 15] },
  { terms: ["some", "odd"], sizes: [50, 32] },
  { terms: ["rare"], sizes: [2] },
  { terms: ["rare", "odd"], sizes: [2] },
  { terms: ["absent", "odd"], sizes: [0] },
  { terms: ["odd", "even"], sizes: [0, 1] },
])("gives every match of $terms once and in order, in pages of $sizes", async ({ terms, sizes }) => {
  const pages = await pagesOf(terms);
  const expected = rows.filter((row) => terms.every((term) => row.terms.includes(term)));
  expect(pages.flat()).toEqual(expected.map(({ id }) => id));
  expect(pages.map(({ length }) => length)).toEqual(sizes);
});
