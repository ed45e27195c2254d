import { pino } from "pino";
import { expect, it, onTestFinished } from "vitest";
import { transaction } from "../../../shared/database/connect.ts";
import { eventually } from "../../../test/support/eventually.ts";
import { project, sampleReweb, useIdleDatabase } from "../../../test/support/sample-rewebs.ts";
import { RENDERER_VERSION } from "../render/rss.ts";
import { feedFromIngest } from "./items.ts";
import { rendererName, startRerendering } from "./rerender.ts";

const database = useIdleDatabase();

it("keeps an edit that a leader with another renderer commits between its read and its write", async () => {
  const { sql } = database;
  await project(sql, feedFromIngest, [
    { reweb: sampleReweb("https://a.example", "https://b.example/", { title: "Before" }) },
  ]);
  await sql`update feed.items set renderer = -1`;

  await transaction(sql, async (tx) => {
    await tx`update feed.items set content = replace(content, 'Before', 'Edited')`;
    onTestFinished(
      startRerendering(sql, rendererName({ publicUrl: "https://reweb.example" }), pino({ enabled: false })).stop,
    );
    const blocked = () => tx`select from pg_locks where not granted and pg_backend_pid() = any (pg_blocking_pids(pid))`;
    await eventually(async () => expect(await blocked()).toHaveLength(1));
  });

  await eventually(async () => expect(await sql`select from feed.renderer where everywhere`).toHaveLength(1));
  const edited = expect.stringContaining("Edited");
  expect([...(await sql`select renderer, content, rss_head from feed.items`)]).toEqual([
    { renderer: RENDERER_VERSION, content: edited, rss_head: edited },
  ]);
});
