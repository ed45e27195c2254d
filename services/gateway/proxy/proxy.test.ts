import { once } from "node:events";
import { get, type RequestListener, type ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { pino } from "pino";
import { describe, expect, it, onTestFinished } from "vitest";
import { BUSY_SECONDS } from "../../../shared/contracts/problem.ts";
import { listen } from "../../../shared/http/server.ts";
import { readSettings } from "../../../shared/service/settings.ts";
import { startBalancer } from "../../../test/support/balancer.ts";
import { type Answer, type Client, clientOf } from "../../../test/support/client.ts";
import { eventually } from "../../../test/support/eventually.ts";
import { startLoad } from "../../../test/support/load.ts";
import { mockReplica, startProxy, unusedPort } from "../../../test/support/proxy.ts";
import { answer, type Website } from "../../../test/support/website.ts";
import { startGateway } from "../main.ts";
import { proxyTo } from "./proxy.ts";

const ok = answer(200, {}, "ok");
const echo: RequestListener = async (request, response) => response.end(await text(request));
const breakOff: RequestListener = (request) => request.socket.destroy();
const hang: RequestListener = () => {};
const deadOrigin = async () => `http://127.0.0.1:${await unusedPort()}`;
const urlsOf = (...replicas: Website[]) => replicas.map(({ url }) => url);
const read = async (proxy: Client) => expect((await proxy.get("/feed/a")).text).toBe("ok");

async function balancerOf(targets: string[]): Promise<string> {
  const balancer = await startBalancer(targets);
  onTestFinished(balancer.close);
  return `http://127.0.0.1:${balancer.port}`;
}

function expectUnavailable({ status, headers, body }: Answer, code: string): void {
  expect([status, body.code]).toEqual([503, code]);
  expect(Number(headers.get("retry-after"))).toBeGreaterThan(0);
}

describe("passing on", () => {
  it("carries the target, the conditions and the request id, but no cookie", async () => {
    const replica = await mockReplica(answer(304, { etag: 'W/"1"' }));
    const proxy = await startProxy([replica.url]);
    const sent = { "if-none-match": 'W/"1"', authorization: "Bearer k", "x-request-id": "trace-1" };
    const { status, headers } = await proxy.get("/feed/a?tag=a%2Fb", { ...sent, cookie: "key=secret" });
    expect([status, headers.get("etag"), headers.get("x-request-id")]).toEqual([304, 'W/"1"', "trace-1"]);
    expect(replica.requests).toMatchObject([{ path: "/feed/a?tag=a%2Fb", headers: sent }]);
    expect(replica.requests[0]?.headers).not.toHaveProperty("cookie");
  });

  it.each(["authorization", "content-type", "if-modified-since", "if-none-match"])(
    "carries every value of a repeated %s header",
    async (name) => {
      const replica = await mockReplica(ok);
      const proxy = await startProxy([replica.url]);
      const headers = { [name]: ["first", "second"] };
      await text((await once(get(`${proxy.url}/feed/a`, { agent: false, headers }), "response"))[0]);
      expect(replica.requests[0]?.headers[name]).toBe("first, second");
    },
  );

  it("keeps a HEAD's length, and a redirect to a long address", async () => {
    const location = `/feed/url?url=${"%C3%A9".repeat(4000)}`;
    const replica = await mockReplica(answer(200, { "content-length": "999999" }));
    replica.serve("/feed/moved", answer(301, { location }));
    const proxy = await startProxy([replica.url]);
    expect((await proxy.send("HEAD", "/feed/a")).headers.get("content-length")).toBe("999999");
    const [moved] = await once(get(`${proxy.url}/feed/moved`, { agent: false, maxHeaderSize: 65_536 }), "response");
    expect(moved.resume().headers.location).toBe(location);
  });

  it.each([
    ["none", "127.0.0.1"],
    ["10.0.0.0/8", "127.0.0.1"],
    ["127.0.0.1", "198.51.100.7"],
  ])("with trusted proxies %s, names the client as %s", async (REWEB_TRUSTED_PROXIES, client) => {
    const replica = await mockReplica(ok);
    const proxy = await startProxy([replica.url], { env: { REWEB_TRUSTED_PROXIES } });
    await proxy.get("/feed/a", { "x-forwarded-for": "203.0.113.9, 198.51.100.7" });
    expect(replica.requests[0]?.headers["x-forwarded-for"]).toBe(client);
  });
});

describe("failing replicas", () => {
  it.each(["/api/rewebs", "/api/imports"])("sends all of a write to %s past a dead replica", async (path) => {
    const proxy = await startProxy([await deadOrigin(), (await mockReplica(echo)).url, await deadOrigin()]);
    for (const body of ["one", "two", "three"]) expect((await proxy.post(path, body)).text).toBe(body);
    expect(proxy.logs.join()).toContain("a replica failed");
  });

  it.each<[string, RequestListener]>([
    ["breaks off", breakOff],
    ["breaks off mid-answer", (_, to) => to.writeHead(200, { "content-length": 9 }).write("o", () => to.destroy())],
    ["answers 503", answer(503, {})],
  ])("reads from another when one %s", async (_case, fault) => {
    const [bad, good] = [await mockReplica(fault), await mockReplica(ok)];
    const timeoutsMs = { read: 20_000, write: 20_000, bulk: 20_000 };
    const proxy = await startProxy(urlsOf(bad, good), { timeoutsMs });
    for (let count = 0; count < 10; count++) await read(proxy);
    expect(bad.requests.filter(({ path }) => path === "/feed/a")).toHaveLength(1);
  });

  it.each<[string, RequestListener]>([
    ["gets no answer in time", hang],
    ["ends in a late 503", (request, response) => void setTimeout(answer(503, {}), 600, request, response)],
    ["is refused for its cost", answer(503, { "retry-after": String(BUSY_SECONDS) })],
  ])("neither repeats a read that %s, nor shuns the replica for it", async (_case, fault) => {
    const replicas = [await mockReplica(ok), await mockReplica(ok)];
    for (const replica of replicas) replica.serve("/feed/costly", fault);
    const asked = (wanted: string) =>
      replicas.map(({ requests }) => requests.filter(({ path }) => path === wanted).length);
    const proxy = await startProxy(urlsOf(...replicas), { timeoutsMs: { read: 1000, write: 1000, bulk: 1000 } });
    expect((await proxy.get("/feed/costly")).status).toBe(503);
    expect(asked("/feed/costly").sort()).toEqual([0, 1]);
    for (let count = 0; count < 10; count++) await read(proxy);
    expect(Math.min(...asked("/feed/a"))).toBeGreaterThanOrEqual(3);
  });

  it("loses one read to a replica that hangs altogether, and sends it no more", async () => {
    const [hung, good] = [await mockReplica(hang), await mockReplica(ok)];
    const proxy = await startProxy(urlsOf(hung, good), { timeoutsMs: { read: 1000, write: 1000, bulk: 1000 } });
    const statuses: number[] = [];
    for (let count = 0; count < 10; count++) statuses.push((await proxy.get("/feed/a")).status);
    expect(statuses.sort()).toEqual([...Array(9).fill(200), 503]);
  });

  it("waits longer for the undo of an import than for another write", async () => {
    const held: ServerResponse[] = [];
    const replica = await mockReplica(hang);
    replica.serve("/api/imports/1", (_, response) => held.push(response));
    const proxy = await startProxy([replica.url], { timeoutsMs: { read: 100, write: 100, bulk: 60_000 } });
    const undoing = proxy.send("DELETE", "/api/imports/1");
    await eventually(() => expect(held).toHaveLength(1));
    expectUnavailable(await proxy.send("DELETE", "/api/rewebs"), "outcome_unknown");
    held[0]?.writeHead(204).end();
    expect((await undoing).status).toBe(204);
  });

  it("sends nothing more to a replica that drains, until it is ready again", async () => {
    const [leaving, staying] = [await mockReplica(answer(200, { connection: "close" }, "ok")), await mockReplica(ok)];
    leaving.serve("/readyz", answer(503, {}));
    const proxy = await startProxy(urlsOf(leaving, staying));
    const asked = (wanted: string) => leaving.requests.filter(({ path }) => path === wanted).length;
    await eventually(() => read(proxy).then(() => expect(asked("/readyz")).toBeGreaterThan(1)));
    expect(asked("/feed/a")).toBe(1);
    leaving.serve("/readyz", ok);
    await eventually(() => read(proxy).then(() => expect(asked("/feed/a")).toBe(2)));
  });

  it("reads again from one address that balances, when a connection breaks", async () => {
    const replicas = [await mockReplica(breakOff), await mockReplica(ok)];
    await read(await startProxy([await balancerOf(urlsOf(...replicas))]));
  });

  it.each<[string, RequestListener]>([
    ["outcome_unknown", breakOff],
    ["busy", answer(503, { "content-type": "application/json", "retry-after": "3" }, '{"code":"busy"}')],
  ])("never repeats a write that was sent, and answers %s", async (code, fault) => {
    const replicas = [await mockReplica(fault), await mockReplica(fault)];
    const proxy = await startProxy(urlsOf(...replicas));
    expectUnavailable(await proxy.post("/api/rewebs", {}), code);
    expect(replicas.flatMap(({ requests }) => requests)).toHaveLength(1);
  });

  it("answers 503 while all are dead, and serves as soon as one is back", async () => {
    const port = await unusedPort();
    const proxy = await startProxy([`http://127.0.0.1:${port}`, await deadOrigin()]);
    expectUnavailable(await proxy.get("/feed/a"), "unavailable");
    expectUnavailable(await proxy.post("/api/rewebs", {}), "unavailable");
    await mockReplica(ok, "127.0.0.1", port);
    await read(proxy);
  });

  it("sheds one slow service's excess, and serves the others meanwhile", async () => {
    const held: ServerResponse[] = [];
    const [slow, quick] = [await mockReplica((_, response) => held.push(response)), await mockReplica(ok)];
    const settings = readSettings({ PORT: "0", REWEB_PUBLIC_URL: "https://reweb.example" });
    const log = pino({ level: "silent" });
    const timeoutsMs = { read: 60_000, write: 60_000, bulk: 60_000 };
    const to = ({ url }: Website) => proxyTo("ingest", [url], log, { timeoutsMs });
    const behind = { identity: to(slow), ingest: to(slow), stats: to(slow), feed: to(quick) };
    const gateway = startGateway({ settings, log }, behind);
    const listener = await listen(settings);
    listener.attach(gateway);
    onTestFinished(() => gateway.stop().then(() => listener.drain(0)));

    const waiting: unknown[] = [];
    while (waiting.length < 512) {
      for (let count = 0; count < 128; count++) {
        waiting.push(gateway.handle(new Request(`${listener.url}/api/rewebs`), { requestId: "r", client: "::1" }));
      }
      await eventually(() => expect(held).toHaveLength(waiting.length));
    }
    expectUnavailable(await clientOf(listener.url).get("/api/rewebs"), "unavailable");
    await read(clientOf(listener.url));
    for (const response of held) response.end();
    for (const response of await Promise.all(waiting)) expect(response).toHaveProperty("status", 200);
  });
});

describe("spreading load", () => {
  it("takes turns, on connections that it keeps", async () => {
    const connections = new Set<unknown>();
    const counting: RequestListener = (request, response) => ok(connections.add(request.socket) && request, response);
    const replicas = await Promise.all([1, 2, 3].map(() => mockReplica(counting)));
    const proxy = await startProxy(urlsOf(...replicas));
    for (let count = 0; count < 30; count++) await read(proxy);
    expect(replicas.map(({ requests }) => requests.length)).toEqual([10, 10, 10]);
    expect(connections.size).toBeLessThan(30);
  });

  it("reaches a new replica behind one address that balances connections", async () => {
    const targets = urlsOf(await mockReplica(ok));
    const discovery = { addressesOf: async () => [], refreshMs: 100 };
    const proxy = await startProxy([await balancerOf(targets)], { discovery });
    const load = startLoad(4, () => read(proxy));
    await load.more(50);
    const added = await mockReplica(ok);
    targets.push(added.url);
    await eventually(() => expect(added.requests.length).toBeGreaterThan(50));
    await load.finish();
  });

  it("follows the addresses of a name, and keeps them while the resolver fails", async () => {
    const port = await unusedPort();
    const [first, second] = [await mockReplica(ok, "127.0.0.2", port), await mockReplica(ok, "127.0.0.3", port)];
    let addresses: string[] | undefined = ["127.0.0.2"];
    let lookups = 0;
    async function addressesOf(): Promise<string[]> {
      lookups++;
      return addresses ?? Promise.reject(Object.assign(new Error("Try again"), { code: "EAI_AGAIN" }));
    }
    async function publish(next: string[] | undefined): Promise<void> {
      addresses = next;
      const before = lookups;
      await eventually(() => expect(lookups).toBeGreaterThan(before));
    }
    const proxy = await startProxy([`http://feed.test:${port}`], { discovery: { addressesOf, refreshMs: 100 } });
    await publish(["127.0.0.2"]);
    const load = startLoad(4, () => read(proxy));
    await load.more(50);
    await publish(["127.0.0.2", "127.0.0.3"]);
    await eventually(() => expect(second.requests.length).toBeGreaterThan(50));
    await publish(undefined);
    await load.more(50);
    await publish(["127.0.0.3"]);
    await load.finish();

    const served = first.requests.length;
    for (let count = 0; count < 4; count++) await read(proxy);
    expect(first.requests).toHaveLength(served);
    expect(second.requests[0]?.headers.host).toBe(`feed.test:${port}`);
  });
});
