import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { startGateway } from "../../services/gateway/main.ts";
import { proxyTo } from "../../services/gateway/proxy/proxy.ts";
import { listen } from "../../shared/http/server.ts";
import type { DataService } from "../../shared/service/names.ts";
import { readSettings } from "../../shared/service/settings.ts";
import { withQuery } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { unusedPort } from "../support/proxy.ts";
import { useReweb } from "../support/reweb.ts";
import { MEMBERS_PAGES, PUBLIC_PAGES, signedIn, textOf, textsOf, valuesIn, visitorOf } from "../support/visitor.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useReweb();

const FORMS = [
  ...["/join", "/join/check", "/join/cancel", "/join/draft", "/sign-in", "/share", "/share/delete", "/settings"],
  ...[
    "keys",
    "keys/pair",
    "keys/revoke",
    "imports",
    "imports/publish",
    "imports/discard",
    "imports/undo",
    "account/delete",
    "tags",
  ].map((f) => `/settings/${f}`),
  ...["/sign-out", "/pair", "/follow", "/unfollow", "/find"],
];

/** A second gateway, as `reweb serve gateway` runs it, with nothing listening for the service that is `down`. */
async function gatewayInFront(REWEB_PUBLIC_URL = "http://reweb.example", down?: DataService): Promise<string> {
  const settings = readSettings({ PORT: "0", REWEB_PUBLIC_URL });
  const log = pino({ level: "silent" });
  const nowhere = `http://127.0.0.1:${await unusedPort()}`;
  const to = (service: DataService) => proxyTo(service, [service === down ? nowhere : reweb.url], log);
  const behind = { identity: to("identity"), ingest: to("ingest"), feed: to("feed"), stats: to("stats") };
  const gateway = startGateway({ settings, log }, behind);
  const listener = await listen(settings);
  listener.attach(gateway);
  onTestFinished(() => listener.drain(0).then(gateway.stop));
  return listener.url;
}

test("cookies are HttpOnly and SameSite, and over https also Secure and bound to the host", async () => {
  const { key } = await reweb.addSite();
  const plain = await visitorOf(reweb.url).post("/sign-in", { key });
  expect(plain.cookies).toEqual([expect.stringMatching(/^reweb_key=.*; Path=\/; HttpOnly; SameSite=Lax$/)]);
  const visitor = visitorOf(await gatewayInFront("https://reweb.example"));
  const pages = [await visitor.post("/sign-in", { key }), await visitor.post("/join", { site_url: "new.example" })];
  for (const cookie of pages.flatMap(({ cookies }) => cookies)) {
    expect(cookie).toMatch(/^__Host-reweb_.*; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
  }
  await visitor.post("/sign-out", {});
  expect([...visitor.jar.keys()]).toEqual(["__Host-reweb_claim"]);
});

test.each([
  ["https://reweb.example/links", /^__Secure-reweb_key=.*; Path=\/links; HttpOnly; Secure; SameSite=Lax$/],
  ["http://reweb.example/links/", /^reweb_key=.*; Path=\/links; HttpOnly; SameSite=Lax$/],
])("at %s, cookies stay within the folder", async (publicUrl, pattern) => {
  const { key } = await reweb.addSite();
  const visitor = visitorOf(await gatewayInFront(publicUrl));
  expect((await visitor.post("/sign-in", { key })).cookies).toEqual([expect.stringMatching(pattern)]);
  expect((await visitor.open("/settings")).status).toBe(200);
  const { cookies } = await visitor.post("/sign-out", {});
  expect(cookies[0]).toMatch(pattern);
  expect(cookies.filter((cookie) => !cookie.includes("; Path=/links;"))).toEqual([]);
  expect(visitor.jar.size).toBe(0);
});

test("links follow the public URL, folder included", async () => {
  const gateway = await gatewayInFront("https://reweb.example/links");
  const { text } = await visitorOf(gateway).open("/");
  expect(text).toContain('href="https://reweb.example/links/feed/trending"');
  expect(text).not.toMatch(/127\.0\.0\.1|(href|src|action)="\/(?!links\/)/);
  expect((await fetch(`${gateway}/api`, { redirect: "manual" })).headers.get("location")).toBe("/links/reference");
});

test("every form refuses a post from elsewhere, and a GET of it writes nothing", async () => {
  const site = await reweb.addSite();
  const visitor = await signedIn(reweb.url, site.key);
  const fields = { key: site.key, url: "https://example.com/", confirm: site.siteUrl, site_url: "new.example" };
  const body = new URLSearchParams(fields);
  const elsewhere: Record<string, string>[] = [
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site", origin: reweb.url },
    { origin: "http://127.0.0.1" },
    { origin: "null", referer: reweb.url },
    {},
  ];
  for (const path of FORMS) {
    for (const headers of elsewhere) {
      expect(await visitor.open(path, { method: "POST", body, headers }), path).toMatchObject({
        status: 403,
        cookies: [],
      });
    }
    expect(await visitor.open(`${path}?${body}`), path).toMatchObject({ status: 200, cookies: [] });
  }
  expect((await site.get("/api/rewebs")).body.items).toEqual([]);
});

test("a browser that sends only Origin may post from the public address or from the one that it opened", async () => {
  const gateway = await gatewayInFront();
  for (const origin of [gateway, "http://reweb.example"]) {
    expect((await visitorOf(gateway).open("/sign-out", { method: "POST", headers: { origin } })).status).toBe(200);
  }
});

test("signing in leads only to this website", async () => {
  const { key } = await reweb.addSite();
  const after = async (next: string) => (await visitorOf(reweb.url).post("/sign-in", { key, next })).path;
  for (const next of ["//a.example", "/\\a.example", "/.//a.example", "/\t/a.example", "https://a.example", "//["]) {
    expect(await after(next), next).toBe("/");
  }
  expect(await after("/ns?é")).toBe("/ns?%C3%A9");
});

test.each([
  ["a short note, on a later visit", "Worth it", true],
  ["a note too long for a cookie", randomBytes(3700).toString("base64"), false],
])("joining keeps its claim through a failed check, and keeps %s", async (_, note, leaves) => {
  const home = await startWebsite();
  onTestFinished(home.close);
  const visitor = visitorOf(reweb.url);
  const typed = { url: "https://example.com/kept", title: "Kept", note, tags: "a, b" };
  const address = await visitor.press(await visitor.open("/share"), "Join first", typed);
  const proof = await visitor.press(address, "Continue", { site_url: home.url });
  home.serve("/", "<title>Home</title>");
  const failed = await visitor.press(proof, "Check my site");
  expect([failed.status, textOf(failed, "[role=alert]")]).toEqual([422, expect.stringContaining(home.url)]);
  expect(textsOf(await visitor.press(address, "Continue", { site_url: home.url }), ".copyable")).toEqual(
    textsOf(proof, ".copyable"),
  );
  home.serve("/", textsOf(proof, ".copyable")[0] ?? "");
  const welcome = await visitor.press(leaves ? await visitor.open("/join") : proof, "Check my site");
  expect(valuesIn(welcome.document)).toMatchObject(typed);
  expect([...visitor.jar.keys()].sort()).toEqual(["reweb_key", ...(leaves ? ["reweb_next"] : []), "reweb_welcome"]);
  expect(textOf(await visitor.press(welcome, "Reweb"), ".note")).toBe(note);
});

test("odd input never causes a 500", async () => {
  const site = await reweb.addSite();
  const names =
    "url title text note tags via id key next site site_url q tag cursor period done format name from to as sort show".split(
      " ",
    );
  const pages = [
    "/",
    "/share",
    "/url",
    "/members",
    ...[
      "/settings/search",
      "/settings/tags",
      "/latest",
      "/search",
      "/tag/%00%E0",
      "/following",
      "/mentions",
      "/follow",
    ],
    "/settings/imports/preview",
    "/settings/export",
  ];
  const visitor = await signedIn(reweb.url, site.key);
  for (const odd of ["\0", "%", "../me", "é\r\nx: <y>", "http://[", "__proto__"]) {
    const fields = Object.fromEntries(names.map((name) => [name, odd]));
    const answers = [];
    for (const path of [...pages, `/site/${encodeURI(odd)}`, site.feedPath.replace("feed", "site")]) {
      answers.push(await visitor.open(withQuery(path, fields)));
    }
    for (const path of FORMS.filter((form) => !/sign-out|share$/.test(form)))
      answers.push(await visitor.post(path, fields));
    answers.push(await visitorOf(reweb.url).post("/share", fields));
    const cookie = `reweb_key=${encodeURIComponent(odd)}; reweb_claim=%; reweb_next=AAAA`;
    answers.push(await visitor.open("/join", { headers: { cookie } }), await visitor.open("/site/%E0%A4%A"));
    expect(answers.filter(({ status }) => status >= 500).map(({ path }) => path)).toEqual([]);
  }
  expect((await site.get("/api/me")).status).toBe(200);
});

test("an upload is refused unread if its sender is signed out or it is too large", async () => {
  const { jar } = await signedIn(reweb.url, (await reweb.addSite()).key);
  async function statusOf(cookie: string, length: number): Promise<number> {
    const type = "multipart/form-data; boundary=b";
    const headers = { cookie, origin: reweb.url, "content-type": type, "content-length": length };
    const unfinished = request(`${reweb.url}/settings/imports`, { method: "POST", headers, agent: false });
    unfinished.on("error", () => {}).flushHeaders();
    const [response] = await once(unfinished, "response");
    unfinished.destroy();
    return response.statusCode;
  }
  expect(await statusOf("", 1000)).toBe(401);
  expect(await statusOf(`reweb_key=${jar.get("reweb_key")}`, 65 * 2 ** 20)).toBe(413);
});

test.each(["directly", "through proxies"])("files stream in and out %s, and a cut one is refused", async (how) => {
  const visitor = await signedIn(how === "directly" ? reweb.url : await gatewayInFront(), (await reweb.addSite()).key);
  const links = Array.from(
    { length: 50 },
    (_, n) => `<DT><A HREF="https://example.com/${n}">${n}</A>${" ".repeat(9000)}`,
  );
  const file = `<!DOCTYPE NETSCAPE-Bookmark-file-1><DL>${links.join("\n")}</DL>`;
  const body = `--b\r\nContent-Disposition: form-data; name="file"; filename="a.html"\r\n\r\n${file}`;
  const headers = { "sec-fetch-site": "same-origin", "content-type": "multipart/form-data; boundary=b" };
  expect((await visitor.open("/settings/imports", { method: "POST", body, headers })).status).toBe(400);
  const preview = await visitor.open("/settings/imports", { method: "POST", body: `${body}\r\n--b--\r\n`, headers });
  await visitor.press(preview, "Publish the ticked links");
  const exported = await visitor.open("/settings/export?format=json");
  expect(exported.headers.get("content-disposition")).toMatch(/^attachment/);
  expect(JSON.parse(exported.text).items).toHaveLength(50);
});

test.each<[DataService, string[], number]>([
  ["identity", ["/members", "/settings", "/settings/keys"], 200],
  ["ingest", ["/settings/tags", "/settings/sources", "/settings/imports"], 503],
  ["feed", ["/url?url=example.com", "/latest", "/search?q=a", "/mentions"], 200],
  ["stats", [], 200],
])("with %s down, only %j give a 503, and sharing gives %i", async (down, lost, sharing) => {
  const site = await reweb.addSite();
  const sitePage = site.feedPath.replace("feed", "site");
  const { jar } = await signedIn(reweb.url, site.key);
  const visitor = visitorOf(await gatewayInFront(undefined, down));
  for (const [name, value] of jar) visitor.jar.set(name, value);
  await eventually(async () => expect((await site.get(site.feedPath)).status).toBe(200));
  const others = ["/url?url=example.com", "/share?url=example.com", "/latest", "/search?q=a", "/mentions", "/find"];
  for (const path of [...PUBLIC_PAGES, ...MEMBERS_PAGES, sitePage, ...others]) {
    const { status, headers, text } = await visitor.open(path);
    expect([status, headers.has("retry-after")], path).toEqual(lost.includes(path) ? [503, true] : [200, false]);
    expect(text, path).toContain("<main");
  }
  const shared = await visitor.post("/share", { url: "https://example.com/down", title: "Down", note: "Not lost" });
  expect([shared.status, textOf(shared, ".note, textarea")]).toEqual([sharing, "Not lost"]);
});

test("a list that gets a 503 says so, and the rest of its page still shows", async () => {
  const [site, friend] = [await reweb.addSite(), await reweb.addSite("busy-friend.example")];
  await site.post("/api/follows", { site_url: friend.siteUrl });
  const visitor = await signedIn(await gatewayInFront(undefined, "feed"), site.key);
  const [home, search] = [await visitor.open("/"), await visitor.open("/search?q=busy-friend")];
  expect(textOf(home, "main")).toMatch(/1 member.*feed\/home.*This list is busy/s);
  expect(textOf(search, "main")).toMatch(/busy-friend.example.*Unfollow.*This list is busy/s);
  expect(search.document.querySelector(".empty a")?.getAttribute("href")).toBe("/search?q=busy-friend");
});

test("a key that is replaced leaves no copy, and signing out forgets a move", async () => {
  const [first, second] = [await reweb.addSite(), await reweb.addSite()];
  const visitor = await signedIn(reweb.url, first.key);
  await visitor.post("/settings/keys", { name: "App" });
  expect([...visitor.jar.keys()]).toContain("reweb_made");
  await visitor.post("/sign-in", { key: second.key, next: "/ns" });
  expect([...visitor.jar.keys()]).toEqual(["reweb_key"]);

  for (const site_url of ["one.example", "two.example"]) await visitor.post("/settings/account/move", { site_url });
  expect([...visitor.jar.keys()].sort()).toEqual(["reweb_key", "reweb_move", "reweb_shelved"]);
  await visitor.post("/sign-out", {});
  expect([...visitor.jar.keys()]).toEqual([]);
});

test("a mistyped key in an old tab does not sign the browser out", async () => {
  const visitor = await signedIn(reweb.url, (await reweb.addSite()).key);
  for (const path of ["/share", "/follow"]) {
    const { status } = await visitor.post(path, { key: "wrong", url: "https://example.com/", site: "a.example" });
    expect([status, visitor.jar.has("reweb_key")], path).toEqual([401, true]);
  }
});

test("cookies stay within what a proxy accepts, and a draft that finds no room travels in the form", async () => {
  const visitor = visitorOf(reweb.url);
  const noise = (bytes: number) => randomBytes(bytes).toString("hex");
  await visitor.open(`/join?invite=${noise(2400)}`);
  expect(visitor.jar.get("reweb_invite")?.length).toBeLessThan(200);

  visitor.jar.set("reweb_shelved", noise(1500));
  const next = `/share?note=${noise(2400)}`;
  const proof = await visitor.post("/join", { site_url: "roomy.example", next });
  expect([...visitor.jar.values()].join("").length).toBeLessThan(6000);
  expect(valuesIn(proof.document).next).toBe(next);
});

test("a form can make neither a huge redirect nor a page of countless fields", async () => {
  const visitor = visitorOf(reweb.url);
  expect((await visitor.post("/follow", { next: `/ns?${"a".repeat(100_000)}` })).path).toBe("/?done=unchanged");
  const page = await visitor.post("/settings", new URLSearchParams("a=1&".repeat(5000)));
  expect([page.status, textOf(page, "h1")]).toEqual([401, "Sign in"]);
});
