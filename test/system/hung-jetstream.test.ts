import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { clientOf } from "../support/client.ts";
import { drained, feedTitles } from "../support/events.ts";
import { eventually } from "../support/eventually.ts";
import { describeWith } from "../support/needs.ts";
import { startReweb } from "../support/reweb.ts";
import { freshNats, natsNeed } from "../support/servers.ts";

const FOR_JETSTREAM = /^H?PUB (\$JS|reweb|reweb_internal)\./m;

/** While `hung`, it stops reading each connection that sends JetStream anything, as a server with a hung store does. */
async function startHangingProxy(natsUrl: string): Promise<{ url: string; hung: boolean }> {
  const url = new URL(natsUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const proxy = { url: "", hung: false };
  const listener = createServer((client) => {
    const server = connect(target);
    let wedged = false;
    client.on("data", (bytes) => {
      wedged ||= proxy.hung && FOR_JETSTREAM.test(bytes.toString("latin1"));
      if (!wedged) server.write(bytes);
    });
    server.pipe(client);
    client.on("error", () => {}).on("close", () => server.destroy());
    server.on("error", () => client.destroy());
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void listener.close());
  url.host = `127.0.0.1:${(listener.address() as AddressInfo).port}`;
  return Object.assign(proxy, { url: url.href });
}

describeWith(natsNeed, "while JetStream hangs", () => {
  it("keys are revoked and rewebs show, and afterwards the streams fill by themselves", async () => {
    const nats = await freshNats();
    onTestFinished(nats.stop);
    const proxy = await startHangingProxy(nats.url);
    const reweb = await startReweb({ NATS_URL: proxy.url });
    onTestFinished(reweb.stop);
    const site = await reweb.addSite();
    const { body: key } = await site.post("/api/keys", { name: "Stolen" });
    const thief = clientOf(reweb.url, key.api_key);
    await eventually(async () => expect((await thief.get("/api/rewebs")).status).toBe(200));

    proxy.hung = true;
    expect((await site.send("DELETE", `/api/keys/${key.id}`)).status).toBe(204);
    await site.reweb("https://pages.example/during", { title: "During" });
    await eventually(async () => expect((await thief.get("/api/rewebs")).status).toBe(401));
    await eventually(async () => expect(await feedTitles(site)).toEqual(["During"]));
    await eventually(() => expect(reweb.logs.join()).toContain("The relay failed"));

    proxy.hung = false;
    await drained(reweb);
  });
});
