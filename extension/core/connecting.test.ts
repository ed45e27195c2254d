import { expect, test } from "vitest";
import { Problem } from "../../shared/contracts/problem.ts";
import { memoryStore } from "../../test/support/extension/memory-store.ts";
import type { Send } from "./api.ts";
import { createConnecting } from "./connecting.ts";
import { fetchInstance } from "./instance.ts";
import { INITIAL_STATE } from "./state.ts";

const SERVER = "https://reweb.example";
const SITE = "https://me.example";

/** A server of the first release: it has no codes, and does not describe itself. */
function scene() {
  const world = { state: INITIAL_STATE, registrations: 0, checks: 0, member: "", claimsWork: true };
  const send = (async (_connection, _method, path) => {
    if (path === "/api/register") {
      const token = String(++world.registrations);
      return { body: { site_url: SITE, token, claim: `claim_${token}`, already_joined: false } };
    }
    if (path === "/api/verify") {
      if (!world.claimsWork) throw new Problem(422, "claim_invalid", "Spent.");
      return { body: { site_url: SITE, api_key: `key${++world.checks}` } };
    }
    if (path.startsWith("/api/site?") && world.member) return { body: { site_url: world.member } };
    throw new Problem(404, "route_unknown", "Nothing here.");
  }) as Send;
  return { world, send, connecting: createConnecting(memoryStore(world), send) };
}

test("an older server can be joined, and a code is answered with what to do instead", async () => {
  const { world, send, connecting } = scene();
  expect(await fetchInstance(send, SERVER)).toBeUndefined();
  await expect(connecting.useCode(SERVER, "pair_1")).rejects.toThrow("paste a key");

  await connecting.register(SERVER, "me.example");
  await Promise.all([connecting.verify("claim_1"), connecting.verify("claim_1")]);
  expect(world).toMatchObject({ checks: 1, state: { account: { key: "key1" } } });
});

test("a site that became a member meanwhile is checked only after a warning", async () => {
  const { world, connecting } = scene();
  await connecting.register(SERVER, SITE);
  world.member = SITE;
  await connecting.verify("claim_1");
  expect(world).toMatchObject({ checks: 0, state: { joining: { joinedMeanwhile: true } } });
  await connecting.verify("claim_1");
  expect(world.checks).toBe(1);
});

test("a name that moved away is no member", async () => {
  const { world, connecting } = scene();
  await connecting.register(SERVER, SITE);
  world.member = "https://moved.example";
  await connecting.verify("claim_1");
  expect(world.checks).toBe(1);
});

test("a token is kept until the server refuses its claim", async () => {
  const { world, connecting } = scene();
  await connecting.register(SERVER, SITE);
  await connecting.startAgain();
  await connecting.register(SERVER, "ME.example/", "invite_1");
  expect(world.state.joining?.token).toBe("1");

  world.claimsWork = false;
  await expect(connecting.verify("claim_1")).rejects.toThrow("Spent");
  await connecting.register(SERVER, SITE);
  expect(world.state.joining).toMatchObject({ token: "3", invite: "invite_1" });
});
