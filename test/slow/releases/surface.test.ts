import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { register } from "prom-client";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { SETTING_NAMES } from "../../../shared/service/settings.ts";
import { clientOf, type Member } from "../../support/client.ts";
import { feedTitles } from "../../support/events.ts";
import { eventually } from "../../support/eventually.ts";
import { reservePorts } from "../../support/ports.ts";
import { startWebsite, type Website } from "../../support/website.ts";
import { type ReleasedReweb, startRelease } from "../../upgrade/released-reweb.ts";
import { installedFolderOf, PROJECT_FOLDER, RELEASES } from "../../upgrade/releases.ts";
import {
  commandIn,
  type Description,
  documentedSettingsIn,
  eventSchemasIn,
  surfaceOf,
} from "../../upgrade/surface/read.ts";
import { breakingChanges } from "../../upgrade/surface/surface.ts";

const changes = (from: Description, to: Description) => breakingChanges(surfaceOf(from), surfaceOf(to));

/** The servers' settings, and those that the client commands take from the environment themselves. */
function currentSettings(): string[] {
  const folder = join(PROJECT_FOLDER, "cli", "client");
  const sources = readdirSync(folder).filter((file) => /(?<!\.test)\.ts$/.test(file));
  const code = sources.map((file) => readFileSync(join(folder, file), "utf8")).join("\n");
  return [...SETTING_NAMES, ...(code.match(/(?<=process\.env\.)\w+/g) ?? [])];
}

/** A metric shows its labels only once it has counted something. */
async function useEveryMetric(member: Member, website: Website, page: string): Promise<void> {
  website.serve(`/${page}`, `<title>${page}</title>`);
  await member.reweb(`${website.url}/${page}`);
  await eventually(async () => expect(await feedTitles(member)).toContain(page));
}

/** A copy in which the value at `path` is replaced, or removed if `value` is undefined. */
function edited(description: Description, path: string, value: unknown): Description {
  const copy = structuredClone(description);
  const keys = path.split(" ");
  const last = keys.pop() ?? "";
  const parent = keys.reduce<object>(
    (node, key) => (Array.isArray(node) ? node.find(({ name }) => name === key) : Reflect.get(node, key)),
    copy,
  );
  if (value === undefined) Reflect.deleteProperty(parent, last);
  else Reflect.set(parent, last, value);
  return copy;
}

const NEW_REWEB = "openApi paths /api/rewebs post requestBody content application/json schema";
const EXPORT = "openApi paths /api/export get";
const BREAKS: [path: string, value: unknown, report: string][] = [
  ["openApi paths /api/me delete", undefined, "gone: DELETE /api/me"],
  [`${EXPORT} parameters`, [], "gone: GET /api/export query since"],
  [`${EXPORT} parameters format schema enum`, ["json"], 'gone: GET /api/export query format = "html"'],
  [`${EXPORT} parameters since required`, true, "new: GET /api/export query since is required"],
  ["openApi paths /api/sites get security", [{ key: [] }], "new: GET /api/sites needs a key"],
  [`${NEW_REWEB} properties via`, undefined, "gone: POST /api/rewebs body (application/json).via"],
  [`${NEW_REWEB} required`, ["url", "note"], "new: POST /api/rewebs body (application/json).note is required"],
  [
    "openApi components schemas Reweb properties guid",
    undefined,
    "gone: GET /api/rewebs 200 (application/json).items[].guid",
  ],
  [
    "openApi components schemas Reweb properties url type",
    ["string", "null"],
    "new: POST /api/rewebs 201 (application/json).url can be null",
  ],
  ["events reweb.identity.site.banned", undefined, "gone: event reweb.identity.site.banned"],
  [
    "events reweb.ingest.item.deleted properties data properties page_id",
    undefined,
    "gone: event reweb.ingest.item.deleted.data.page_id",
  ],
  ["command commands admin commands", [], "gone: reweb admin unban"],
  ["command commands import options", [], "gone: reweb import -y"],
  ["command commands import arguments", [{ required: true, choices: [] }], "new: reweb import argument 1 is required"],
  ["command commands serve arguments", [{ required: true, choices: [] }], "gone: reweb serve argument 1 = feed"],
  ["settings", [], "gone: setting REWEB_FEED_CACHE_MB"],
  ["settings", [], "gone: setting REWEB_API_KEY"],
  ["metrics", "", "gone: metric reweb_event_backlog (gauge)"],
  ["metrics", "", "gone: metric reweb_fetches_total label outcome"],
];

describe.each(RELEASES)("a program written against release $version", (release) => {
  let reweb: ReleasedReweb;
  let released: Description;
  let current: Description;

  async function describeRunning(folder: string) {
    const openApi = (await reweb.get("/api/openapi.json")).body;
    return { openApi, events: eventSchemasIn(folder), command: await commandIn(folder) };
  }

  beforeAll(async () => {
    const [ports, website] = await Promise.all([reservePorts(), startWebsite()]);
    const metricsPort = ports.take();
    const env = { REWEB_METRICS_PORT: String(metricsPort) };
    reweb = await startRelease(release, env);
    const member = await reweb.addSite("alice.example");
    const folder = installedFolderOf(release);

    await useEveryMetric(member, website, "before");
    released = {
      ...(await describeRunning(folder)),
      settings: documentedSettingsIn(folder),
      metrics: (await clientOf(`http://127.0.0.1:${metricsPort}`).get("/metrics")).text,
    };

    await reweb.upgrade(env);
    await useEveryMetric(member, website, "after");
    current = {
      ...(await describeRunning(PROJECT_FOLDER)),
      settings: currentSettings(),
      metrics: await register.metrics(),
    };
    return () => website.close().then(ports.release);
  });
  afterAll(() => reweb?.stop());

  it("finds every route, event, command, setting and metric, and need send nothing more", () => {
    expect(changes(released, current)).toEqual([]);
  });

  it.each(["/", "/site/alice.example", "/share?url=https://pages.example/", "/ns"])(
    "finds the page %s",
    async (path) => {
      expect((await reweb.get(path)).status).toBeLessThan(400);
    },
  );

  it.each(BREAKS)("would be warned of a change to %s", (path, value, report) => {
    expect(changes(released, edited(current, path, value))).toContain(report);
  });

  it("is not troubled by a new optional field, or a new route that requires one", () => {
    const withField = edited(current, `${NEW_REWEB} properties colour`, { type: "object", required: ["hue"] });
    const withRoute = edited(withField, "openApi paths /api/new", current.openApi.paths["/api/rewebs"]);
    expect(changes(released, withRoute)).toEqual([]);
  });
});
