import { once } from "node:events";
import { stat } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { Command } from "commander";
import { beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { temporaryFolder } from "../../test/support/temporary.ts";
import { Failure } from "../failure.ts";
import { addClientCommands } from "./commands.ts";
import { configPath } from "./config.ts";

const SITE = "https://site.example/";

const paths = vi.hoisted(() => ({ config: "" }));
vi.mock("env-paths", () => ({ default: () => paths }));

beforeEach(async () => {
  const folder = await temporaryFolder();
  paths.config = folder.path;
  vi.stubEnv("REWEB_SERVER", "").stubEnv("REWEB_API_KEY", "");
  return folder.remove;
});

async function mockServer() {
  const state = { registrations: 0, proven: "", invalid: "", rewebs: [] as unknown[] };
  function answer(path: string | undefined, body: { claim?: string }, key: string | undefined): [number, object] {
    if (path === "/api/register") {
      const token = `token-${++state.registrations}`;
      const expires_at = new Date(Date.now() + 3_600_000).toISOString();
      return [201, { site_url: SITE, token, tag: `<${token}>`, claim: token, expires_at, already_joined: false }];
    }
    if (path === "/api/verify") {
      if (body.claim === state.invalid) return [422, { code: "claim_invalid", detail: "Spent." }];
      if (body.claim !== state.proven) return [422, { code: "tag_missing", detail: "No tag\u001b[2J found." }];
      return [200, { site_url: SITE, api_key: "the-key", feed_url: "https://feed.example/", revoked_keys: 0 }];
    }
    if (path !== "/api/rewebs") return [404, {}];
    state.rewebs.push({ key, ...body });
    return [201, { site_url: SITE, ...body }];
  }
  const server = createServer(async (request, response) => {
    const [status, body] = answer(request.url, Object(await json(request)), request.headers.authorization);
    response.writeHead(status, { connection: "close" }).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return { state, server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

async function reweb(...args: string[]): Promise<{ exitCode: number; output: string }> {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const program = new Command().exitOverride();
  addClientCommands(program);
  const failure = await program.parseAsync(args, { from: "user" }).then(
    () => undefined,
    (error) => (error instanceof Failure ? error : Promise.reject(error)),
  );
  const output = [...log.mock.calls, failure?.message].join("\n");
  log.mockRestore();
  return { exitCode: failure?.exitCode ?? 0, output };
}

it("joins on a second run with the first run's tag, and then adds with the saved key", async () => {
  const { state, url } = await mockServer();
  const first = await reweb("join", "site.example", "--server", url, "--no-wait");
  expect(first.exitCode).toBe(1);
  for (const text of ["<token-1>", `${SITE}.well-known/reweb.txt`, "_reweb.site.example", "No tag [2J found."]) {
    expect(first.output).toContain(text);
  }

  state.proven = "token-1";
  expect(await reweb("join", SITE, "--server", url, "--no-wait")).toEqual({
    exitCode: 0,
    output: expect.stringContaining("the-key"),
  });
  expect((await stat(configPath())).mode & 0o777).toBe(0o600);

  expect((await reweb("add", "--tag", "a", "--tag", "b", "https://page.example/")).exitCode).toBe(0);
  expect(state.rewebs).toEqual([{ key: "Bearer the-key", url: "https://page.example/", tags: ["a", "b"] }]);
});

it("registers again when the saved claim is no longer valid", async () => {
  const { state, url } = await mockServer();
  await reweb("join", SITE, "--server", url, "--no-wait");
  Object.assign(state, { invalid: "token-1", proven: "token-2" });
  expect((await reweb("join", SITE, "--server", url, "--no-wait")).exitCode).toBe(0);
});

it("keeps a saved key from any other server, unless REWEB_API_KEY gives one", async () => {
  const [home, other] = await Promise.all([mockServer(), mockServer()]);
  home.state.proven = "token-1";
  await reweb("join", SITE, "--server", home.url, "--no-wait");
  vi.stubEnv("REWEB_SERVER", other.url);
  expect(await reweb("add", "https://page.example/")).toEqual({
    exitCode: 2,
    output: expect.stringContaining(home.url),
  });
  vi.stubEnv("REWEB_API_KEY", "other-key");
  await reweb("add", "https://page.example/");
  expect(other.state.rewebs).toEqual([{ key: "Bearer other-key", url: "https://page.example/" }]);
});

it("tells a bad address, a server that is not reweb and one that does not answer apart", async () => {
  const { url, server } = await mockServer();
  expect((await reweb("join", SITE, "--server", "localhost:80")).exitCode).toBe(2);
  expect(await reweb("join", SITE, "--server", `${url}/blog`)).toEqual({
    exitCode: 1,
    output: expect.stringContaining("HTTP 404"),
  });
  server.on("connection", (socket) => socket.destroy());
  expect(await reweb("join", SITE, "--server", url)).toEqual({
    exitCode: 3,
    output: expect.stringContaining("Could not reach"),
  });
});
