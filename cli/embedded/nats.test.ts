import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { connect } from "nats";
import { expect, it, onTestFinished } from "vitest";
import { bystander, startChild, stoppedAfterTest, testFolder } from "../../test/support/embedded.ts";
import { describeWith } from "../../test/support/needs.ts";
import { findNatsServer, startNats } from "./nats.ts";
import { processFingerprint } from "./processes.ts";

async function streamsAt(url: string) {
  const { host, username, password } = new URL(url);
  const client = await connect({ servers: host, user: username, pass: password, reconnect: false });
  onTestFinished(() => client.close());
  return (await client.jetstreamManager({ timeout: 20_000 })).streams;
}

describeWith({ name: "nats-server", present: findNatsServer() !== undefined }, "the private nats-server", () => {
  it("wants its password, and says why when its port is taken", async () => {
    const server = await stoppedAfterTest(startNats(await testFolder()));
    expect(server.description).toMatch(/nats-server \d+\.\d+/);
    await expect(connect({ servers: `127.0.0.1:${server.port}` })).rejects.toThrow(/authorization/i);
    await expect(startNats(await testFolder(), { port: server.port })).rejects.toThrow("address already in use");
  });

  it("outlives Ctrl-C, and replaces the orphan of a killed reweb, keeping its streams", async () => {
    const folder = join(await testFolder(), `a "quoted" $folder`);
    const child = await startChild(folder, "nats");
    await child.pressCtrlC();
    await (await streamsAt(child.report.url)).add({ name: "KEPT" });
    await child.kill();
    const server = await stoppedAfterTest(startNats(folder));
    expect(await processFingerprint(child.report.pid)).toBeUndefined();
    expect(await (await streamsAt(server.url)).names().next()).toEqual(["KEPT"]);
  });

  it("leaves alone another process that has the old pid", async () => {
    const folder = await testFolder();
    await (await startNats(folder)).stop();
    const pid = bystander();
    await writeFile(join(folder, "nats", "server.pid"), String(pid));
    await stoppedAfterTest(startNats(folder));
    expect(await processFingerprint(pid)).toBeDefined();
  });
});
