import { asJson, planByIndex, type Sql, transaction } from "../../../shared/database/connect.ts";
import { LOWEST_ID } from "../../../shared/database/paging.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Log } from "../../../shared/service/log.ts";
import { RENDERER_VERSION } from "../render/rss.ts";
import { changeEverything } from "./changes.ts";
import { renderColumns } from "./items.ts";

interface RenderSettings {
  publicUrl: string;
  hubUrl?: string;
  instanceName?: string;
}

/** Names the renderer together with the settings that show in feeds. */
export function rendererName({ publicUrl, hubUrl, instanceName }: RenderSettings): string {
  return [RENDERER_VERSION, publicUrl, hubUrl, instanceName].filter(Boolean).join(" ");
}

/** Whether the leader has advanced every Last-Modified for this renderer, and for no other since. */
export async function isAdopted(sql: Sql, name: string): Promise<boolean> {
  return (await sql`select from feed.renderer where name = ${name}`).length > 0;
}

/**
 * After a change of `rendererName`, advances every Last-Modified and renders outdated items again.
 * Until an item's turn comes, replicas render it on each read.
 */
export function startRerendering(sql: Sql, name: string, log: Log): Loop {
  let after: string | undefined;
  let finished = false;

  /** Records this renderer as the current one. True if it has already been through every item. */
  function adopt(): Promise<boolean> {
    return transaction(sql, async (tx) => {
      const adopted = await tx`
        insert into feed.renderer (name, everywhere) values (${name}, false)
        on conflict (single) do update set name = excluded.name, everywhere = false where renderer.name <> excluded.name`;
      if (adopted.count > 0) await changeEverything(tx);
      return (await tx`select from feed.renderer where everywhere`).length > 0;
    });
  }

  return startLoop({ name: "Rendering items again", log, everyMs: 3_600_000 }, async () => {
    if (after === undefined) finished = await adopt();
    after ??= LOWEST_ID;
    if (finished) return false;
    const items = await sql`
      select id, case when renderer <> ${RENDERER_VERSION} then content end as content from feed.items
      where id > ${after} order by id limit 200`;
    const outdated = items.flatMap(({ content }) => content ?? []);
    // If an item was edited meanwhile, perhaps by a leader with another renderer, read this batch again.
    if ((await rerender(sql, outdated)) < outdated.length) return true;
    if (items.length === 0) await sql`update feed.renderer set everywhere = true where name = ${name}`;
    finished = items.length === 0;
    after = items.at(-1)?.id ?? after;
    return !finished;
  });
}

/** Renders items again, and stores those whose content is still what was read. Returns how many it stored. */
async function rerender(sql: Sql, contents: string[]): Promise<number> {
  const rows = await mapInSlices(contents, (before) => ({ ...renderColumns(JSON.parse(before)), before }));
  return transaction(sql, async (tx) => {
    await planByIndex(tx);
    const { count } = await tx`
      update feed.items set (renderer, rss_head, rss_tail, link_query, content) =
        (made.renderer, made.rss_head, made.rss_tail, made.link_query, made.content)
      from json_to_recordset(${asJson(tx, rows)})
        as made (id uuid, renderer int, rss_head text, rss_tail text, link_query text, content text, before text)
      where items.id = made.id and items.content = made.before`;
    return count;
  });
}
