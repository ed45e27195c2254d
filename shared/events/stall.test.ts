import { pino } from "pino";
import { register } from "prom-client";
import { expect, it, onTestFinished } from "vitest";
import { eventually } from "../../test/support/eventually.ts";
import { watchForStall } from "./stall.ts";

it("logs and measures a projector that makes no progress, until it does", async () => {
  const logs: object[] = [];
  const log = pino({}, { write: (line) => void logs.push(JSON.parse(line)) });
  const metric = () => register.getSingleMetricAsString("reweb_projection_stalled_seconds");
  let now = 0;
  const watch = watchForStall({ service: "ingest", source: "identity" }, log, () => now);
  onTestFinished(async () => watch.stop());

  now = 12_000;
  await eventually(() => expect(logs).toMatchObject([{ level: 50, source: "identity", seconds: 12 }]));
  expect(await metric()).toMatch(/{service="ingest",source="identity"} 12$/);
  watch.noteProgress();
  expect(logs[1]).toMatchObject({ msg: expect.stringContaining("no longer stuck") });
  expect(await metric()).toMatch(/} 0$/);
});
