import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { banner } from "../../cli/server/banner.ts";
import { createInvite, listInvites, withdrawInvite } from "../../services/identity/joining/invites.ts";
import { inviteLink } from "../../shared/links/invite.ts";
import { VERSION } from "../../shared/service/version.ts";
import { type Answer, type Client, clientOf } from "../support/client.ts";
import { startReweb, type TestReweb, useReweb } from "../support/reweb.ts";
import { textOf, textsOf, visitorOf } from "../support/visitor.ts";
import { startWebsite } from "../support/website.ts";

const CONTACT = "operator@club.example";
const reweb = useReweb({ REWEB_JOINING: "invite", REWEB_NAME: "Our links", REWEB_CONTACT: CONTACT });

const newInvite = (uses = 1) => createInvite(reweb.sql, { uses, days: 1 });
const usesLeft = async (id: number) => (await listInvites(reweb.sql)).find((one) => one.id === id)?.uses_left ?? 0;
const outcome = ({ status, body }: Answer) => body.code ?? status;

async function newWebsite() {
  const website = await startWebsite();
  onTestFinished(website.close);
  return website;
}

/** Registers a website and publishes its tag. */
async function begin(api: Client, invite?: string, given?: Awaited<ReturnType<typeof newWebsite>>) {
  const website = given ?? (await newWebsite());
  const { status, text, body } = await api.post("/api/register", { site_url: website.url, invite });
  expect(status, text).toBe(201);
  website.serve("/", body.tag);
  const verify = (options = {}, by = api) => by.post("/api/verify", { claim: body.claim, ...options });
  return { website, tag: body.tag, verify };
}

test("says what it is called, whom to ask, and who may join", async () => {
  const { body } = await reweb.get("/api/instance");
  expect(body).toEqual({ name: "Our links", contact: CONTACT, joining: "invite", version: VERSION });
});

test("refuses a stranger without a good invite, and says whom to ask", async () => {
  const expired = await createInvite(reweb.sql, { uses: 1, days: -1 });
  for (const invite of [undefined, null, "", "invite_0", "\u0000", expired.code]) {
    const { status, body } = await reweb.post("/api/register", { site_url: "stranger.example", invite });
    expect([status, body.code, body.detail]).toEqual([403, "invite_required", expect.stringContaining(CONTACT)]);
  }
});

test("keeps only a digest, and spends a use only on making a site", async () => {
  const { id, code } = await newInvite(2);
  const { website, tag, verify } = await begin(reweb, inviteLink(reweb.url, code));
  const stored = await Promise.all([reweb.sql`table identity.invites`, reweb.sql`table identity.claims`]);
  expect(JSON.stringify([stored, reweb.logs])).not.toContain(code);

  website.serve("/", "<title>Home</title>");
  expect([outcome(await verify()), await usesLeft(id)]).toEqual(["tag_missing", 2]);
  website.serve("/", tag);
  expect([outcome(await verify()), outcome(await verify()), await usesLeft(id)]).toEqual([200, 200, 1]);
  const recovery = await begin(reweb, code, website);
  expect([outcome(await recovery.verify()), await usesLeft(id)]).toEqual([200, 1]);
});

test("lets in only one of those who race for a last use", async () => {
  const { code } = await newInvite();
  const rivals = await Promise.all([1, 2, 3, 4].map(() => begin(reweb, code)));
  const answers = await Promise.all(rivals.map(({ verify }) => verify()));
  expect(answers.map(outcome).sort()).toEqual([200, "invite_required", "invite_required", "invite_required"]);
});

test("a withdrawn invite stops a join under way, and a new one finishes it with the same tag", async () => {
  const { code } = await newInvite();
  const { verify } = await begin(reweb, code);
  await withdrawInvite(reweb.sql, code);
  expect(outcome(await verify())).toBe("invite_required");
  expect(outcome(await verify({ invite: (await newInvite()).code }))).toBe(200);
});

test("with same_key, checks that race give one answer, until that key is revoked", async () => {
  const { website, verify } = await begin(reweb, (await newInvite()).code);
  const answers = await Promise.all([1, 2, 3].map(() => verify({ same_key: true, only_new: true })));
  const first = answers[0]?.body;
  expect(first.revoked_keys).toBe(0);
  expect(answers.map(({ body }) => body)).toEqual([first, first, first]);
  expect((await clientOf(reweb.url, first.api_key).get("/api/keys")).body.items).toHaveLength(1);

  const recovery = await begin(reweb, undefined, website);
  expect(outcome(await recovery.verify({ only_new: true }))).toBe("already_joined");
  for (const _ of [1, 2]) expect((await recovery.verify({ same_key: true })).body.revoked_keys).toBe(1);
  expect(outcome(await verify({ same_key: true }))).toBe("claim_invalid");
});

test("a claim for a recovery makes no site once the member has left", async () => {
  const website = await newWebsite();
  const member = await reweb.addSite(website.url);
  const { verify } = await begin(reweb, undefined, website);
  await member.send("DELETE", "/api/me");
  expect(outcome(await verify())).toBe("invite_required");
});

test.each([
  ["open", "/join", "admin invite"],
  ["invite", "admin invite", "/join"],
  ["closed", "joining is closed", "/join"],
] as const)("with joining %s, the start banner has %s and not %s", (joining, offered, absent) => {
  const places = { publicUrl: reweb.url, listenUrl: reweb.url, folder: undefined };
  const text = banner({ ...places, joining, postgresDescription: "", natsDescription: "", sample: undefined });
  expect(text).toContain(offered);
  expect(text).not.toContain(absent);
});

describe("once joining is closed", () => {
  let closed: TestReweb;
  beforeAll(async () => {
    closed = await startReweb({ DATABASE_URL: reweb.databaseUrl, REWEB_JOINING: "closed" });
  });
  afterAll(() => closed?.stop());

  test("neither an invite nor an earlier claim makes a site", async () => {
    const { code } = await newInvite();
    const { website, verify } = await begin(reweb, code);
    expect(outcome(await verify({}, closed))).toBe("joining_closed");
    expect(outcome(await closed.post("/api/register", { site_url: website.url, invite: code }))).toBe("joining_closed");
  });

  test("no page offers joining, and a member who lost their key is still shown the way", async () => {
    const visitor = visitorOf(closed.url);
    for (const path of ["/", "/share", "/sign-in", "/settings", "/members", "/about", "/follow?site=a.example"]) {
      const offers = textsOf(await visitor.open(path), "a, button").filter((text) => /\bjoin\b/i.test(text));
      expect(offers, path).toEqual([]);
    }

    const recovery = await visitor.press(await visitor.open("/share"), "I lost my key");
    expect(textOf(recovery, "h1")).toBe("Joining is closed");
    expect((await visitor.press(recovery, "Continue", { site_url: "stranger.example" })).status).toBe(403);
  });

  test("a member recovers and moves, but cannot make a second site", async () => {
    const old = await newWebsite();
    await closed.addSite(old.url);
    const recovered = await (await begin(closed, undefined, old)).verify();
    const member = clientOf(closed.url, recovered.body.api_key);
    const shareKey = (await member.post("/api/keys", { scope: "share" })).body.api_key;
    const byShareKey = await clientOf(closed.url, shareKey).post("/api/register", { site_url: "second.example" });
    expect(outcome(byShareKey)).toBe("joining_closed");

    const { website, tag, verify } = await begin(member);
    expect(outcome(await verify())).toBe("joining_closed");
    old.serve("/", tag);
    expect((await verify({ move: true })).body.site_url).toBe(website.url);
  });
});
