import { asJson, planByIndex, type Sql, transaction } from "../../../shared/database/connect.ts";
import { type Loop, startLoop } from "../../../shared/service/async/loop.ts";
import { mapInSlices } from "../../../shared/service/async/slices.ts";
import type { Log } from "../../../shared/service/log.ts";
import { RENDERER_VERSION } from "../render/rss.ts";
import { changeEverything } from "./changes.ts";
import { rendered } from "./items.ts";

const BEFORE_ALL = "00000000-0000-0000-0000-000000000000";

/**
 * After a change of renderer or of REWEB_PUBLIC_URL, moves every Last-Modified on and makes outdated fragments again.
 * Until it gets to an item, replicas render that item on each read.
 */
export function startRerendering(sql: Sql, publicUrl: string, log: Log): Loop {
  const name = `${RENDERER_VERSION} ${publicUrl}`;
  let after: string | undefined;
  let finished = false;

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
    after ??= BEFORE_ALL;
    if (finished) return false;
    const items = await sql`
      select id, case when renderer <> ${RENDERER_VERSION} then content end as content from feed.items
      where id > ${after} order by id limit 200`;
    const outdated = items.filter(({ content }) => content !== null);
    const rows = await mapInSlices(outdated, ({ content }) => rendered(JSON.parse(content)));
    await transaction(sql, async (tx) => {
      await planByIndex(tx);
      // An item that the projector has replaced meanwhile has this renderer already.
      await tx`
        update feed.items set (renderer, rss_head, rss_tail, link_query, content) =
          (made.renderer, made.rss_head, made.rss_tail, made.link_query, made.content)
        from json_populate_recordset(null::feed.items, ${asJson(tx, rows)}) made
        where items.id = made.id and items.renderer <> made.renderer`;
      if (items.length === 0) await tx`update feed.renderer set everywhere = true where name = ${name}`;
    });
    finished = items.length === 0;
    after = items.at(-1)?.id ?? after;
    return !finished;
  });
}
