import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { connect } from "../../shared/database/connect.ts";
import { DATA_SERVICES } from "../../shared/service/names.ts";
import { type Balancer, startBalancer } from "../support/balancer.ts";
import { clientOf, type Member, withQuery } from "../support/client.ts";
import { type Cluster, prepareCluster, roleUrl, type ServiceName } from "../support/cluster.ts";
import { expectToDrain, expectToFinishAWrite } from "../support/draining.ts";
import { eventually } from "../support/eventually.ts";
import { startLoad } from "../support/load.ts";
import { expectMainJob, runMainJob } from "../support/main-job.ts";
import { describeWith } from "../support/needs.ts";
import { type Ports, reservePorts } from "../support/ports.ts";
import { natsNeed } from "../support/servers.ts";

describeWith(natsNeed, "five services as separate processes", () => {
  let cluster: Cluster;
  let ports: Ports;
  // The services reach Postgres and NATS through these ports, so a closed one is a server that is down.
  const doors = { postgres: 0, nats: 0 };
  const opened: Partial<Record<keyof typeof doors, Balancer>> = {};
  const at = (url: string, port: number) => Object.assign(new URL(url), { host: `127.0.0.1:${port}` }).href;
  const direct = (service: ServiceName, replica = 0) => clientOf(cluster.process(service, replica).url);

  async function open(door: keyof typeof doors): Promise<void> {
    opened[door] ??= await startBalancer([door === "nats" ? cluster.natsUrl : cluster.databaseUrl], doors[door]);
  }

  async function allUp(): Promise<void> {
    await Promise.all([open("postgres"), open("nats")]);
    await cluster.start();
  }

  async function kill(service: ServiceName): Promise<void> {
    await Promise.all(cluster.processes.filter((each) => each.service === service).map((each) => each.stop("SIGKILL")));
  }

  /** A site that every service has heard of. */
  async function knownSite(): Promise<Member> {
    await allUp();
    const site = await cluster.addSite();
    await eventually(async () => expect((await site.get("/api/rewebs")).status).toBe(200));
    await inFeed(site, "</channel>");
    return site;
  }

  const inFeed = ({ feedPath }: Member, part: string) =>
    eventually(async () => expect((await cluster.get(feedPath)).text).toContain(part));
  const counted = (url: string, count: number) =>
    eventually(async () => expect((await cluster.get(withQuery("/api/url/info", { url }))).body.count).toBe(count));

  beforeAll(async () => {
    ports = await reservePorts();
    Object.assign(doors, { postgres: ports.take(), nats: ports.take() });
    cluster = await prepareCluster({
      replicas: { ingest: 2 },
      env: (service): Record<string, string> =>
        service === "gateway"
          ? {}
          : {
              DATABASE_URL: at(roleUrl(cluster.databaseUrl, service), doors.postgres),
              NATS_URL: at(cluster.natsUrl, doors.nats),
              REWEB_DRAIN_DELAY_MS: "4000",
            },
    });
  });

  afterAll(async () => {
    await Promise.all([opened.postgres?.close(), opened.nats?.close()]);
    await cluster?.stop();
    ports?.release();
  });

  it("start before Postgres, NATS and each other, and become ready", async () => {
    const [gateway, ...behind] = cluster.processes;
    await gateway?.start();
    expect((await cluster.get("/readyz")).status).toBe(200);
    expect((await cluster.get("/feed/trending")).status).toBe(503);

    await Promise.all(behind.map((each) => each.start()));
    for (const { url } of behind) {
      expect((await clientOf(url).get("/healthz")).status).toBe(200);
      expect((await clientOf(url).get("/readyz")).status).toBe(503);
    }
    await open("postgres");
    await open("nats");
    await Promise.all(behind.map((each) => each.ready()));
    await eventually(async () => expect((await cluster.get("/feed/trending")).status).toBe(200));
  });

  it("do the main job, and serve its public reads while ingest is down", async () => {
    await allUp();
    const job = await runMainJob(cluster.url);
    await kill("ingest");
    await expectMainJob(cluster.url, job);
    for (const path of [
      "/api/sites",
      withQuery("/api/site", { site_url: job.first.siteUrl }),
      "/api/url/counts?prefix=abcd",
      `${job.second.feedPath}?format=atom`,
      withQuery("/feed/url", { url: job.page }),
      withQuery("/feed/merged", { site: job.first.siteUrl }),
      "/feed/domain?host=example.com",
    ]) {
      expect((await cluster.get(path)).status, path).toBe(200);
    }
    const refused = await job.first.post("/api/rewebs", { url: job.page });
    expect([refused.status, refused.headers.has("retry-after")]).toEqual([503, true]);
  });

  it("each answer their own paths, and no other's", async () => {
    const site = await knownSite();
    const paths = { identity: "/api/me", ingest: "/api/rewebs", feed: site.feedPath, stats: "/api/trending" };
    for (const service of DATA_SERVICES) {
      for (const [owner, path] of Object.entries(paths)) {
        const { status } = await direct(service).get(path, { authorization: `Bearer ${site.key}` });
        expect(status, `${path} at ${service}`).toBe(owner === service ? 200 : 404);
      }
    }
  });

  it.each(DATA_SERVICES)("keep %s's login out of the other schemas", async (service) => {
    const sql = connect(roleUrl(cluster.databaseUrl, service), "test", { max: 1 });
    onTestFinished(() => sql.end());
    for (const other of DATA_SERVICES.filter((name) => name !== service)) {
      await expect(sql`select from ${sql(other)}.migrations`).rejects.toThrow("permission denied");
    }
    await expect(sql`create table ${sql(service)}.extra ()`).rejects.toThrow("permission denied");
  });

  it("log one request id at the gateway and at the service", async () => {
    await allUp();
    const id = (await cluster.get("/api/trending")).headers.get("x-request-id");
    for (const service of ["gateway", "stats"] as const) {
      await eventually(() => expect(cluster.process(service).output()).toContain(`"request_id":"${id}"`));
    }
  });

  it("give the same bytes and ETag from both feed replicas", async () => {
    const site = await knownSite();
    await site.reweb("https://example.com/same", { title: "Same", note: "Twice *over*" });
    for (const format of ["rss", "atom", "json"]) {
      const path = `${site.feedPath}?format=${format}`;
      await eventually(async () => {
        const [one, two] = await Promise.all([direct("feed", 0).get(path), direct("feed", 1).get(path)]);
        const etag = one.headers.get("etag") ?? "none";
        expect(one.text).toContain("https://example.com/same");
        expect([two.text, two.headers.get("etag")]).toEqual([one.text, etag]);
        expect((await cluster.get(path, { "if-none-match": etag })).status).toBe(304);
      });
    }
  });

  it("take rewebs from known keys while identity is down, and count in feeds while stats is too", async () => {
    const [one, two] = [await knownSite(), await knownSite()];
    const page = "https://example.com/alone";
    await kill("identity");
    await one.reweb(page, { title: "Alone" });
    await counted(page, 1);
    expect((await one.get("/api/me")).status).toBe(503);

    await kill("stats");
    await two.reweb(page, { title: "Alone" });
    await inFeed(one, `<reweb:count>2</reweb:count><reweb:rewebbedBy><reweb:user href="${two.siteUrl}">`);
    expect((await cluster.get("/feed/trending")).status).toBe(200);
    expect((await cluster.get("/api/trending")).status).toBe(503);
    await allUp();
    await counted(page, 2);
  });

  it("acknowledge writes while NATS is down, and show them when it is back", async () => {
    const site = await knownSite();
    const page = "https://example.com/later";
    await opened.nats?.close();
    opened.nats = undefined;
    await site.reweb(page, { title: "Later" });
    expect((await site.get("/api/rewebs")).body.items).toMatchObject([{ url: page }]);
    expect(await cluster.get(site.feedPath)).toMatchObject({ status: 200, text: expect.not.stringContaining(page) });
    await open("nats");
    await inFeed(site, page);
    await counted(page, 1);
  });

  it("drop no read or write when replicas get SIGTERM under load", async () => {
    const site = await knownSite();
    let writes = 0;
    const load = startLoad(4, async () => {
      await site.reweb(`https://example.com/load/${writes++}`, { title: "Load" });
      expect((await cluster.get(`${site.feedPath}?limit=1`)).status).toBe(200);
    });
    await load.more(40);
    await Promise.all([expectToDrain(cluster.process("ingest")), expectToDrain(cluster.process("feed"))]);
    await load.more(40);
    await load.finish();

    const [stored] = await cluster.sql`select count(*)::int from ingest.rewebs where url like '%/load/%'`;
    expect(stored?.count).toBe(writes);
    await counted(`https://example.com/load/${writes - 1}`, 1);
    await expectToFinishAWrite(cluster.process("gateway"), site);
  });
});
